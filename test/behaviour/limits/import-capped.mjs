// Imports one gzip file, and prints the outcome as JSON. The tests run it in a process with a small heap.
// The file is `head`, then `unit` repeated to about `size` bytes, then `tail`. It is made as it is read.

import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { createGzip } from 'node:zlib';

const { open } = await import(pathToFileURL(`${process.env.POCKETGRAPH_DIST}/inline.js`).href);
const { head = '', unit, size, tail = '', options, limits } = JSON.parse(process.argv[2]);

function* pieces() {
  yield Buffer.from(head, 'latin1');
  const piece = Buffer.from(unit.repeat(Math.ceil(65_536 / unit.length)));
  for (let made = 0; made < size; made += piece.length) yield piece;
  yield Buffer.from(tail);
}

const file = new Blob(
  await Readable.from(pieces())
    .pipe(createGzip({ level: 1 }))
    .toArray(),
);
const db = await open({ name: crypto.randomUUID(), storage: 'memory', limits });
const outcome = await db.import(file, options).then(
  ({ nodes }) => ({ nodes }),
  ({ code, message }) => ({ code, message }),
);
const { schema } = await db.query('schema { type }');
console.log(JSON.stringify({ ...outcome, predicates: schema.filter((p) => p.predicate !== 'dgraph.type').length }));
await db.close();
