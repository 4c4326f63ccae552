import { limitError } from '../../base/limits.js';
import type { Task } from '../../base/task.js';
import { atLine } from '../errors.js';

/** Escapes can spell a byte with six characters. */
const CHARACTERS_PER_BYTE = 6;

/** A window on text that arrives in pieces. */
export class TextSource {
  /** What has been read and not yet dropped. */
  text = '';
  /** Set once `text` reaches the end of the source. */
  ended = false;

  constructor(
    private readonly pieces: AsyncIterator<string>,
    private readonly task: Task,
  ) {}

  /** Reads until the window holds at least `length` characters, or the source ends. */
  async fill(length: number): Promise<void> {
    while (this.text.length < length && !this.ended) {
      const next = await this.pieces.next();
      if (next.done) this.ended = true;
      else this.text += next.value;
      if (this.task.due) await this.task.pause();
    }
  }

  /** Reads on, because the record that starts the window, on `line`, does not end in it. Doubling keeps that linear. */
  async extend(line: number): Promise<void> {
    const { limits } = this.task;
    if (this.text.length > (limits.valueSize + 65_536) * CHARACTERS_PER_BYTE) {
      throw atLine(limitError(limits, 'valueSize', 'A record is too long, or a quote is never closed'), line);
    }
    await this.fill(this.text.length * 2 + 1);
  }

  drop(length: number): void {
    this.text = this.text.slice(length);
  }
}
