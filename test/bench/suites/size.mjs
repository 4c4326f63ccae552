import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { PACKAGE, SQLITE_WASM } from '../harness/site.mjs';

export const title = 'Download';

export const about = `Minified and gzipped, in KB of 1,000 bytes. Ours is everything that \`pocketgraph\` exports, and its worker. A peer's figure includes
its WASM, and the few lines of its adapter.`;

export const rows = {
  all: { label: 'in all', unit: 'KB', target: { limit: 360 }, headline: 'Download, gzipped' },
  page: { label: 'on the page', unit: 'KB' },
};

const PEERS = { sqlite: 'geo/sqlite', dexie: 'graph/dexie', minisearch: 'text/minisearch', hnswlib: 'vector/hnswlib' };

export async function run(measurements) {
  const { site } = measurements;
  const weigh = (files) => ({
    value: files.reduce((sum, file) => sum + gzipSync(readFileSync(file), { level: 9 }).length, 0) / 1000,
  });
  const [page, worker] = [PACKAGE.page, PACKAGE.worker].map((url) => join(site.folder, url));
  measurements.record('page', 'pocketgraph', weigh([page]));
  measurements.record('all', 'pocketgraph', weigh([page, worker]));

  for (const [engine, adapter] of Object.entries(PEERS)) {
    const code = join(site.folder, await site.adapter(adapter));
    measurements.record('all', engine, weigh(engine === 'sqlite' ? [code, SQLITE_WASM] : [code]));
  }
}
