import type { Task } from '../../base/task.js';

/** The number of characters in one chunk of output. */
const CHUNK_SIZE = 65_536;

/** How a list of items starts, what stands between them, and how it ends. */
export type Punctuation = readonly [opening: string, separator: string, closing: string];

export const LINES: Punctuation = ['', '', ''];

/** Encodes items, which come in batches, as a list. Each chunk has its own buffer. */
export async function* encodeList(
  batches: AsyncIterable<Iterable<string>> | Iterable<string>[],
  [opening, separator, closing]: Punctuation,
  task: Task,
): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = opening;
  let count = 0;
  for await (const items of batches) {
    for (const item of items) {
      text += (count++ ? separator : '') + item;
      if (text.length < CHUNK_SIZE) continue;
      yield encoder.encode(text);
      text = '';
      if (task.shouldYield) await task.yield();
    }
  }
  if (text + closing) yield encoder.encode(text + closing);
}

/** Turns each batch into its items' texts. */
export async function* printEach<T>(
  batches: AsyncIterable<T>,
  print: (batch: T) => Iterable<string>,
): AsyncGenerator<Iterable<string>> {
  for await (const batch of batches) yield print(batch);
}
