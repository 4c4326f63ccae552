/** The uids that have the vector of each slot. Nearly every slot has just one. */
export class Owners {
  /** By slot: its only owner, or 0. */
  private sole = new Uint32Array(0);
  private readonly shared = new Map<number, Set<number>>();

  get bytes(): number {
    return this.sole.byteLength + 200 * this.shared.size;
  }

  /** Makes room for slots below `count`. */
  reserve(count: number): void {
    if (count <= this.sole.length) return;
    const grown = new Uint32Array(Math.max(count, 2 * this.sole.length));
    grown.set(this.sole);
    this.sole = grown;
  }

  has(slot: number): boolean {
    return this.sole[slot] !== 0 || this.shared.has(slot);
  }

  of(slot: number): number[] {
    return this.sole[slot] ? [this.sole[slot]] : [...(this.shared.get(slot) ?? [])];
  }

  add(slot: number, uid: number): void {
    if (!this.has(slot)) this.sole[slot] = uid;
    else {
      this.shared.set(slot, (this.shared.get(slot) ?? new Set([this.sole[slot]])).add(uid));
      this.sole[slot] = 0;
    }
  }

  remove(slot: number, uid: number): void {
    const shared = this.shared.get(slot);
    shared?.delete(uid);
    if (!shared?.size) this.clear(slot);
  }

  clear(slot: number): void {
    this.sole[slot] = 0;
    this.shared.delete(slot);
  }
}
