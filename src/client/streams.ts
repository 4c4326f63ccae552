// Converts between what apps have (files, responses, text, streams) and the chunks that imports and exports use.

import { blobBytes, blobSlices, isBlob } from '../base/blobs.js';
import { asGraphError, GraphError, messageOf } from '../base/errors.js';
import { classOf } from '../base/plain.js';
import type { ImportSource } from './api.js';
import { wrongArgument } from './arguments.js';

/** A chunk is small enough that encoding or copying it never blocks the page. */
const CHUNK_SIZE = 256 * 1024;

type Piece = string | ArrayBuffer | ArrayBufferView;

/** Gives the pieces of a source in turn. Cancelling must not wait for a read, which may never end. */
interface PieceReader {
  read(): Promise<{ done?: boolean; value?: unknown }>;
  cancel(): Promise<unknown>;
}

/** The bytes of an import, read only as fast as they are asked for. */
export class ImportReader implements AsyncIterable<Uint8Array> {
  readonly size: number | undefined;
  readonly #reader: PieceReader;
  #stopped?: GraphError;
  #interrupt?: (reason: GraphError) => void;

  constructor(source: ImportSource) {
    this.#reader = readerOf(source);
    this.size = sizeOf(source);
  }

  /** Cancels the source, and fails a read that is waiting on it. */
  stop(reason: GraphError): void {
    this.#stopped ??= reason;
    this.#interrupt?.(reason);
    this.#reader.cancel().catch(() => {});
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    const encoder = new TextEncoder();
    let heldBack = '';
    for (let next = await this.#read(); !next.done; next = await this.#read()) {
      if (!isPiece(next.value)) throw wrongArgument('Each chunk of the source', 'bytes or text', next.value);
      for (const slice of slicesOf(next.value)) {
        if (typeof slice !== 'string') yield slice;
        else {
          // The halves of a surrogate pair must be encoded together.
          const text = heldBack + slice;
          heldBack = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
          yield encoder.encode(heldBack ? text.slice(0, -1) : text);
        }
      }
    }
    if (heldBack) yield encoder.encode(heldBack);
  }

  #read(): ReturnType<PieceReader['read']> {
    return new Promise((resolve, reject) => {
      if (this.#stopped) throw this.#stopped;
      this.#interrupt = reject;
      this.#reader.read().then(resolve, (cause: unknown) => reject(unreadable(cause)));
    });
  }
}

function unreadable(cause: unknown): GraphError {
  if (cause instanceof GraphError) return cause;
  return new GraphError('invalid-file', `The source could not be read to its end: ${messageOf(cause)}`, { cause });
}

function isPiece(value: unknown): value is Piece {
  return typeof value === 'string' || ArrayBuffer.isView(value) || classOf(value) === 'ArrayBuffer';
}

function* slicesOf(piece: Piece): Generator<string | Uint8Array> {
  const whole = typeof piece === 'string' ? piece : bytesOf(piece);
  for (let start = 0; start < whole.length; start += CHUNK_SIZE) yield whole.slice(start, start + CHUNK_SIZE);
}

function bytesOf(piece: ArrayBuffer | ArrayBufferView): Uint8Array {
  if (!ArrayBuffer.isView(piece)) return new Uint8Array(piece);
  return new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
}

function readerOf(source: ImportSource): PieceReader {
  if (isPiece(source)) return iteratorReader([source].values());
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) return streamReader(source);
    if (Symbol.asyncIterator in source) return iteratorReader(source[Symbol.asyncIterator]());
    if ('stream' in source) return streamReader(source.stream());
    if ('bodyUsed' in source) return responseReader(source);
    if (isBlob(source)) return iteratorReader(readInSlices(source));
  }
  throw wrongArgument('The source', 'a File, Blob, Response, ReadableStream, bytes or text', source);
}

/** Reads a Blob that has no `stream`, such as jsdom's. */
async function* readInSlices(blob: Blob): AsyncGenerator<Uint8Array> {
  for (const slice of blobSlices(blob, CHUNK_SIZE)) yield blobBytes(slice);
}

function iteratorReader(iterator: Iterator<unknown> | AsyncIterator<unknown>): PieceReader {
  return { read: async () => iterator.next(), cancel: async () => iterator.return?.() };
}

function streamReader(stream: ReadableStream<unknown>, used = false): PieceReader {
  if (stream.locked || used) throw new GraphError('invalid-argument', 'The source is already read. Pass a fresh one.');
  return stream.getReader();
}

function responseReader({ ok, status, url, body, bodyUsed }: Response): PieceReader {
  if (!ok) throw new GraphError('invalid-file', `The response from "${url}" has status ${status}, not a file.`);
  return body ? streamReader(body, bodyUsed) : readerOf('');
}

function sizeOf(source: ImportSource): number | undefined {
  if (typeof source === 'string') return undefined;
  if ('byteLength' in source) return source.byteLength;
  if ('size' in source) return source.size;
  if (!('bodyUsed' in source) || source.headers.has('content-encoding')) return undefined;
  return Number(source.headers.get('content-length')) || undefined;
}

/** Asks for the first chunk at once, so that an export shows the data as it was when it was called. */
export function toReadableStream(start: () => AsyncIterable<Uint8Array>): ReadableStream<Uint8Array<ArrayBuffer>> {
  const chunks = (async function* () {
    yield* start();
  })();
  const pull = async (controller: ReadableStreamDefaultController) => {
    const next = await chunks.next().catch((error: unknown) => Promise.reject(asGraphError(error)));
    if (next.done) controller.close();
    else controller.enqueue(next.value);
  };
  return new ReadableStream({ start: pull, pull, cancel: async () => void (await chunks.return()) });
}
