import type { Task } from '../../base/task.js';
import { oversized, recordLimitsOf } from './bounds.js';

/** An escape such as `\u00e9` takes this many characters more than the one that it stands for. */
const ESCAPE_OVERHEAD = 5;

/** A window on text that arrives in pieces. */
export class TextSource {
  /** What has been read and not yet dropped. */
  text = '';
  /** Set once `text` reaches the end of the source. */
  ended = false;
  private convert = (piece: string) => piece;

  constructor(
    private readonly pieces: AsyncIterator<string>,
    readonly task: Task,
  ) {}

  /** Converts the line ends of the window and of all that follows. Until then they are as the file has them. */
  convertLineEnds(convert: (piece: string) => string): void {
    this.text = convert(this.text);
    this.convert = convert;
  }

  /** Consumes the rest of the source, for a parser that keeps its own window. */
  async *chunks(size: number): AsyncGenerator<string> {
    for (await this.fill(size); this.text; await this.fill(size)) {
      const chunk = this.text.slice(0, size);
      this.drop(size);
      yield chunk;
    }
  }

  /** Reads until the window holds at least `length` characters, or the source ends. */
  async fill(length: number): Promise<void> {
    while (this.text.length < length && !this.ended) {
      const next = await this.pieces.next();
      if (next.done) this.ended = true;
      else this.text += this.convert(next.value);
      if (this.task.shouldYield) await this.task.yield();
    }
  }

  /** Reads on, because the token or line that starts the window, on `line`, does not end in it. */
  async extend(line: number): Promise<void> {
    const { limits } = this.task;
    const { token, record } = recordLimitsOf(limits);
    const { length } = this.text;
    const allowed = length > token ? Math.min(record, token + ESCAPE_OVERHEAD * this.countEscapes()) : token;
    if (length > allowed) throw oversized(limits, 'A record is too long, or a quote is never closed', line);
    await this.grow(allowed);
  }

  /** Doubles the window, so that parsing it repeatedly takes linear time in all. It stops soon after `bound`. */
  grow(bound: number): Promise<void> {
    const { length } = this.text;
    return this.fill(Math.max(length * 1.25, Math.min(length * 2, bound)) + 1);
  }

  private countEscapes(): number {
    let count = 0;
    for (let at = this.text.indexOf('\\'); at >= 0; at = this.text.indexOf('\\', at + 2)) count++;
    return count;
  }

  drop(length: number): void {
    this.text = this.text.slice(length);
  }
}
