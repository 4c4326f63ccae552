/** How many of ASCII's letters and digits fit in one half of a key, at six bits each. */
const HALF_KEY = 5;

/** For each of ASCII's letters and digits a number from 1 to 62, and 0 for all other characters. */
const SIX_BITS = /* @__PURE__ */ Uint8Array.from({ length: 128 }, (_, code) => {
  return '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz'.indexOf(String.fromCharCode(code)) + 1;
});

/** The low half of a key whose high half is only a hash. */
const HASHED = -1;
const SLOT = 3;

/**
 * A map keyed by a range of a string. A `Map` would need each word cut out first, and those short-lived strings were
 * the largest cost of building an index. A short word in ASCII is spelt out by its key, so no text has to be compared.
 */
export class WordTable<Entry extends { readonly text: string }> {
  readonly entries: Entry[] = [];
  /** Open addressing. A slot is the two halves of a key, and the entry's index plus one. Never more than half full. */
  private slots = new Int32Array(SLOT * 8);
  private shift = 32 - 3;
  /** A random seed stops crafted text from causing collisions. No result depends on it. */
  private readonly seed = (Math.random() * 2 ** 30) | 0;
  /** The key of what was last scanned. */
  private high = 0;
  private low = 0;

  constructor(private readonly create: (text: string) => Entry) {}

  /** The entry for `text.slice(start, end)`, created if it is new. */
  get(text: string, start: number, end: number): Entry {
    if (this.scan(text, start, end) < end) this.low = HASHED;
    return this.getScanned(text, start, end);
  }

  /** Where the ASCII letters and digits from `start` on end, which is `limit` at most. */
  scan(text: string, start: number, limit: number): number {
    let high = 0;
    let low = 0;
    let at = start;
    for (; at < limit; at++) {
      const code = text.charCodeAt(at);
      const bits = code < 128 ? SIX_BITS[code] : 0;
      if (!bits) break;
      if (at - start < HALF_KEY) high = (high << 6) | bits;
      else low = (low << 6) | bits;
    }
    this.high = high;
    this.low = at - start > 2 * HALF_KEY ? HASHED : low;
    return at;
  }

  /** As `get`, for the range that `scan` has just gone over. */
  getScanned(text: string, start: number, end: number): Entry {
    const { slots, entries, low } = this;
    const high = low === HASHED ? this.hash(text, start, end) : this.high;
    for (let at = this.homeSlot(high, low); slots[at + 2]; at = this.nextSlot(at)) {
      if (slots[at] !== high || slots[at + 1] !== low) continue;
      const entry = entries[slots[at + 2] - 1];
      if (low !== HASHED || (entry.text.length === end - start && text.startsWith(entry.text, start))) return entry;
    }
    return this.add(high, low, text.slice(start, end));
  }

  private hash(text: string, start: number, end: number): number {
    let hash = this.seed;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ text.charCodeAt(i), 0x5bd1e995);
    return hash >>> 2;
  }

  private add(high: number, low: number, text: string): Entry {
    const entry = this.create(text);
    if (this.entries.push(entry) * 2 * SLOT > this.slots.length) this.grow();
    this.place(high, low, this.entries.length);
    return entry;
  }

  private homeSlot(high: number, low: number): number {
    const mixed = Math.imul(high ^ this.seed, 0x9e3779b1);
    return SLOT * (Math.imul(mixed ^ (mixed >>> 15) ^ low, 0x85ebca6b) >>> this.shift);
  }

  private nextSlot(at: number): number {
    return at + SLOT < this.slots.length ? at + SLOT : 0;
  }

  private place(high: number, low: number, number: number): void {
    const { slots } = this;
    let at = this.homeSlot(high, low);
    while (slots[at + 2]) at = this.nextSlot(at);
    slots[at] = high;
    slots[at + 1] = low;
    slots[at + 2] = number;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 2);
    this.shift--;
    for (let at = 0; at < old.length; at += SLOT) if (old[at + 2]) this.place(old[at], old[at + 1], old[at + 2]);
  }
}
