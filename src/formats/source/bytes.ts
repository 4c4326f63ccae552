import { concatBytes, NO_BYTES } from '../../base/bytes.js';
import { GraphError, messageOf } from '../../base/errors.js';

/** Small enough that no step after this one works long on a piece, or inflates it beyond reason. */
const CHUNK_SIZE = 65_536;

/** Bytes that arrive in pieces of any size, with a look ahead. */
export class ByteSource {
  /** How many bytes have been read. */
  taken = 0;
  private readonly pieces: AsyncIterator<Uint8Array>;
  private held = NO_BYTES;
  private sinceMark: Uint8Array[] | undefined;

  constructor(source: AsyncIterable<Uint8Array>) {
    this.pieces = source[Symbol.asyncIterator]();
  }

  /** Returns the next `count` bytes, or fewer at the end, without consuming them. */
  async peek(count: number): Promise<Uint8Array> {
    const parts = this.held.length ? [this.held] : [];
    for (let length = this.held.length; length < count;) {
      const next = await this.pieces.next();
      if (next.done) break;
      parts.push(next.value);
      length += next.value.length;
    }
    this.held = concatBytes(parts);
    return this.held.subarray(0, count);
  }

  async take(count: number): Promise<Uint8Array> {
    const bytes = await this.peek(count);
    this.held = this.held.subarray(bytes.length);
    this.taken += bytes.length;
    this.sinceMark?.push(bytes);
    return bytes;
  }

  /** Remembers the bytes that are read until the returned function is called, which can put them back. */
  mark(): (options: { putsBack: boolean }) => void {
    const { taken } = this;
    const read: Uint8Array[] = (this.sinceMark = []);
    return ({ putsBack }) => {
      this.sinceMark = undefined;
      if (!putsBack) return;
      this.held = concatBytes([...read, this.held]);
      this.taken = taken;
    };
  }

  /** Yields the remaining bytes, in pieces whose bounds do not depend on how the bytes arrived. */
  async *rest(): AsyncGenerator<Uint8Array> {
    for (let piece = await this.take(CHUNK_SIZE); piece.length; piece = await this.take(CHUNK_SIZE)) yield piece;
  }

  /** Closes the source without waiting, because a stalled source would hold up the error that ends the import. */
  close(): void {
    this.pieces.return?.().catch(() => undefined);
  }
}

/** Whether the bytes begin with these, given as characters. */
export function startsWith(bytes: Uint8Array, start: string): boolean {
  return String.fromCharCode(...bytes.subarray(0, start.length)) === start;
}

export async function* gunzip(pieces: AsyncIterator<Uint8Array>): AsyncGenerator<Uint8Array> {
  let sourceFailure: { error: unknown } | undefined;
  const compressed = new ReadableStream<BufferSource>({
    async pull(controller) {
      const next = await pieces.next().catch((error: unknown) => {
        sourceFailure = { error };
        throw error;
      });
      if (next.done) controller.close();
      else controller.enqueue(new Uint8Array(next.value));
    },
  });
  const reader = compressed.pipeThrough(new DecompressionStream('gzip')).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (cause) {
    if (sourceFailure) throw sourceFailure.error;
    const message = `The gzip data is damaged, cut short, or several files joined (${messageOf(cause)}).`;
    throw new GraphError('invalid-file', message, { cause });
  } finally {
    reader.cancel().catch(() => undefined);
  }
}
