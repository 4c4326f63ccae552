import * as hnswlib from 'hnswlib-wasm';
import { rowsOf } from './rows.js';

const FILE = 'bench.dat';

/** The vectors have unit length, so the inner product ranks them as the cosine does, for less. */
export async function open({ dimensions, count }) {
  globalThis.window ??= globalThis;
  const library = await hnswlib.loadHnswlib();
  const index = new library.HierarchicalNSW('ip', dimensions, '');
  await hnswlib.syncFileSystem('read');
  if (library.EmscriptenFileSystemManager.checkFileExists(FILE)) await index.readIndex(FILE, count);
  return { index, dimensions, close: () => {} };
}

export const prepare = (buffer, { dimensions }) => rowsOf(buffer, dimensions);

export async function load({ index }, vectors) {
  index.initIndex(vectors.length, 16, 200, 100);
  vectors.forEach((vector, i) => index.addPoint(vector, i + 1, false));
  await index.writeIndex(FILE);
  await hnswlib.syncFileSystem('write');
}

export const queries = {
  nearest: {
    take: ([vector, effort]) => [Float32Array.from(vector), effort],
    run({ index }, [vector, effort]) {
      index.setEfSearch(effort);
      return index.searchKnn(vector, 10, undefined);
    },
    read: ({ neighbors }) => neighbors,
  },
};
