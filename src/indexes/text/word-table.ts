/**
 * A map keyed by a stretch of a string. A `Map` would need each word cut out first, and those short-lived strings were
 * the largest cost of building an index.
 */
export class WordTable<Entry extends { readonly raw: string }> {
  readonly entries: Entry[] = [];
  /** Open addressing, in pairs: a hash, and the entry's index plus one. Never more than half full. */
  private slots = new Int32Array(16);
  /** Keeps prepared text from colliding. No result depends on it. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  constructor(private readonly create: (raw: string) => Entry) {}

  /** The entry for `text.slice(start, end)`, created if it is new. */
  get(text: string, start: number, end: number): Entry {
    let hash = this.seed;
    for (let i = start; i < end; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ text.charCodeAt(i), 0x5bd1e995);
    hash ^= hash >>> 15;
    const { slots, entries } = this;
    const mask = slots.length - 2;
    for (let at = hash & mask; slots[at + 1]; at = (at + 2) & mask) {
      if (slots[at] !== hash) continue;
      const entry = entries[slots[at + 1] - 1];
      if (isStretch(entry.raw, text, start, end)) return entry;
    }
    const entry = this.create(text.slice(start, end));
    if (entries.push(entry) * 4 > slots.length) this.grow();
    this.place(hash, entries.length);
    return entry;
  }

  private place(hash: number, number: number): void {
    const { slots } = this;
    const mask = slots.length - 2;
    let at = hash & mask;
    while (slots[at + 1]) at = (at + 2) & mask;
    slots[at] = hash;
    slots[at + 1] = number;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(old.length * 4);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1]) this.place(old[at], old[at + 1]);
  }
}

function isStretch(word: string, text: string, start: number, end: number): boolean {
  if (word.length !== end - start) return false;
  for (let i = 0; i < word.length; i++) if (word.charCodeAt(i) !== text.charCodeAt(start + i)) return false;
  return true;
}
