const FIRST_BITS = 14;
/** Cleared arrays of the initial size. Allocating one costs more than most searches do, so they are reused. */
const spare: Int32Array[] = [];

/** Numbers the distinct uids that it is given, from 0, in order of arrival. A hash table with open addressing. */
export class UidTable {
  /** The uid that has each number. */
  readonly uids: number[] = [];
  /** Each slot holds a uid's number plus 1, or 0 when free. */
  private slots = spare.pop() ?? new Int32Array(1 << FIRST_BITS);
  private shift = 32 - FIRST_BITS;

  get size(): number {
    return this.uids.length;
  }

  /** The uid's number, or -1. */
  find(uid: number): number {
    return this.slots[this.slotOf(uid)] - 1;
  }

  /** Whether the uid is new. Its number is then `size - 1`. */
  add(uid: number): boolean {
    const slot = this.slotOf(uid);
    if (this.slots[slot]) return false;
    this.slots[slot] = this.uids.push(uid);
    if (this.uids.length * 2 > this.slots.length) this.grow();
    return true;
  }

  /** Hands the memory on to the next table. This table must not be used afterwards. */
  recycle(): void {
    if (this.slots.length === 1 << FIRST_BITS && spare.length < 2) spare.push(this.slots.fill(0));
  }

  private slotOf(uid: number): number {
    const { slots, uids } = this;
    // Fibonacci hashing spreads runs of consecutive uids.
    let slot = Math.imul(uid, 0x9e3779b1) >>> this.shift;
    while (slots[slot] && uids[slots[slot] - 1] !== uid) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }

  private grow(): void {
    this.recycle();
    this.slots = new Int32Array(this.slots.length * 4);
    this.shift -= 2;
    for (let i = 0; i < this.uids.length; i++) this.slots[this.slotOf(this.uids[i])] = i + 1;
  }
}
