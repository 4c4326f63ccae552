import { ByteWriter } from '../base/bytes.js';
import { UidBuffer } from '../posting/uids.js';

/**
 * A map from the names of a file's nodes to numbers. It is the one thing in an import that grows with the file, so it
 * is packed into typed arrays. A `Map` takes several times the memory, stops at 2^24 entries, and its keys, being
 * slices, would keep the whole text of the file alive.
 */
export class NameTable {
  /** The names as UTF-8, one after the other. Name `n` ends at `ends[n]`. */
  private readonly names = new ByteWriter();
  private readonly ends = new UidBuffer();
  private readonly numbers: number[] = [];
  /** Pairs of a hash and 1 + the name's position, with linear probing. */
  private slots = new Int32Array(64);

  /** The name's number, which `create` gives the first time. */
  numberOf(name: string, create: () => number): number {
    return (this.numbers[this.entryOf(name)] ??= create());
  }

  find(name: string): number | undefined {
    return this.numbers[this.entryOf(name)];
  }

  set(name: string, number: number): void {
    this.numbers[this.entryOf(name)] = number;
  }

  private entryOf(name: string): number {
    const { names, ends, slots } = this;
    const start = names.length;
    names.utf8(name);
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < names.length; at++) hash = Math.imul(hash ^ names.bytes[at], 0x01000193);
    hash ^= hash >>> 15;

    const mask = slots.length - 1;
    let slot = (hash << 1) & mask;
    for (; slots[slot + 1]; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash || !this.equalsLast(slots[slot + 1] - 1, start)) continue;
      names.length = start;
      return slots[slot + 1] - 1;
    }
    ends.push(names.length);
    slots[slot] = hash;
    slots[slot + 1] = ends.length;
    if (ends.length * 3 > slots.length) this.grow();
    return ends.length - 1;
  }

  /** Whether an entry's name is the one just written, from `start` on. */
  private equalsLast(entry: number, start: number): boolean {
    const { bytes, length } = this.names;
    let at = entry ? this.ends.items[entry - 1] : 0;
    if (this.ends.items[entry] - at !== length - start) return false;
    while (start < length) if (bytes[at++] !== bytes[start++]) return false;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(old.length * 2));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (!old[from + 1]) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1]) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}
