import { SYNC_PAGE_BYTES } from '../../../contract/sync-protocol.js';

/** A proxy that refuses this much is broken, and smaller requests would not help. */
const MIN_BYTES = 1000;
/** A smaller request that gets no answer says nothing about sizes. */
const MIN_SUSPECT_BYTES = 64_000;
const SUCCESSES_TO_GROW = 16;

/** How much data a request or a page may carry. It halves when the way to the server turns out to be narrower. */
export class RequestSize {
  bytes = SYNC_PAGE_BYTES;
  /** What a 413 has taught. The size never grows past it again. */
  private ceiling = SYNC_PAGE_BYTES;
  private successes = 0;

  /** After a 413. False if no size is small enough, and then the next attempt starts from the full one. */
  shrink(sent: number): boolean {
    // A request that carried next to nothing was refused for the page that it asked for.
    const half = Math.floor(Math.min(this.bytes, sent < 2 * MIN_BYTES ? Infinity : sent) / 2);
    this.bytes = this.ceiling = half < MIN_BYTES ? SYNC_PAGE_BYTES : half;
    return half >= MIN_BYTES;
  }

  /** The link may be too slow. Or a proxy has cut the upload off, or sent a 413 that a page on another origin cannot read. */
  onNoAnswer(sent: number): void {
    this.successes = 0;
    if (sent >= MIN_SUSPECT_BYTES) this.bytes = Math.floor(Math.min(this.bytes, sent) / 2);
  }

  onSuccess(): void {
    if (++this.successes % SUCCESSES_TO_GROW === 0) this.bytes = Math.min(2 * this.bytes, this.ceiling);
  }
}
