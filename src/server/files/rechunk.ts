/** The same bytes, in chunks that all have `size` but the last. */
export async function* rechunk(parts: AsyncIterable<Uint8Array>, size: number): AsyncGenerator<Uint8Array> {
  const chunk = new Uint8Array(size);
  let filled = 0;
  for await (const part of parts) {
    for (let at = 0; at < part.length;) {
      const taken = part.subarray(at, at + size - filled);
      chunk.set(taken, filled);
      at += taken.length;
      filled = (filled + taken.length) % size;
      if (filled === 0) yield chunk.slice();
    }
  }
  if (filled) yield chunk.slice(0, filled);
}
