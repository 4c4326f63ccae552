/**
 * Finds a token among those of a segment by its hash. A binary search would look at a dozen strings, each in another place
 * in memory, and that was the largest cost of a look-up.
 */
export class TokenTable {
  /** Open addressing: a token's position plus one. Never more than half full. */
  private readonly slots: Uint16Array;
  /** Keeps prepared tokens from colliding. No result depends on it. */
  private readonly seed = (Math.random() * 2 ** 30) | 0;

  static readonly MAX_TOKENS = 0xffff;

  constructor(private readonly tokens: readonly string[]) {
    this.slots = new Uint16Array(2 << (32 - Math.clz32(tokens.length)));
    for (let i = 0; i < tokens.length; i++) {
      let at = this.homeSlot(tokens[i]);
      while (this.slots[at]) at = this.nextSlot(at);
      this.slots[at] = i + 1;
    }
  }

  indexOf(token: string): number {
    const { slots, tokens } = this;
    let at = this.homeSlot(token);
    while (slots[at] && tokens[slots[at] - 1] !== token) at = this.nextSlot(at);
    return slots[at] - 1;
  }

  private homeSlot(token: string): number {
    let hash = this.seed;
    for (let i = 0; i < token.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ token.charCodeAt(i), 0x5bd1e995);
    return (hash ^ (hash >>> 15)) & (this.slots.length - 1);
  }

  private nextSlot(at: number): number {
    return (at + 1) & (this.slots.length - 1);
  }
}
