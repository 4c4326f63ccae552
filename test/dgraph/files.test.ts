// Our exports through `dgraph live`, and Dgraph's exports back. It needs the program itself, and its folder.

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { open } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Cluster, eventually, hasDgraph, post } from './cluster.mjs';

const FILMS = join(process.env.POCKETGRAPH_SHARED ?? '../shared', 'data/films');
const textOf = (db, format, target?) => new Response(db.export({ format, target })).text();

/** Every fact, with each node named by its `key`, since the uids change on the way. */
async function factsOf(db) {
  const text = await textOf(db, 'rdf');
  const keys = new Map(Array.from(text.matchAll(/^(<0x\w+>) <key> ("\w+")/gm), ([, uid, key]) => [uid, key]));
  return text
    .replace(/<0x\w+>/g, (uid) => keys.get(uid) ?? uid)
    .split('\n')
    .sort();
}

describe.skipIf(!hasDgraph())('there and back', { timeout: 900_000 }, () => {
  let cluster;
  beforeAll(() => (cluster = new Cluster()).start());
  afterAll(() => cluster.stop());

  async function roundTrip(local) {
    const uids = new Set((await textOf(local, 'rdf')).match(/<0x[1-9a-f]\w*>/g));
    await local.alter('key: string .');
    await local.mutate({ setNquads: Array.from(uids, (uid) => `${uid} <key> "${uid.slice(1, -1)}" .`).join('\n') });
    await (await connect({ url: cluster.url })).drop({ all: true });
    for (const format of ['rdf', 'schema'])
      writeFileSync(join(cluster.folder, `ours.${format}`), await textOf(local, format, 'dgraph'));
    const args = ['live', '-f', 'ours.rdf', '-s', 'ours.schema', '--new_uids', '--alpha', cluster.alphaGrpc];
    await promisify(execFile)('dgraph', args, { cwd: cluster.folder, timeout: 600_000 });

    const admin = (query) => post(`${cluster.url}/admin`, 'application/json', JSON.stringify({ query }));
    const wanted = await factsOf(local);
    for (const format of ['rdf', 'json']) {
      const destination = join(cluster.folder, `${format}-${uids.size}`);
      const started = await admin(
        `mutation { export(input: { format: "${format}", destination: "${destination}" }) { taskId } }`,
      );
      const status = `{ task(input: { id: "${started.export.taskId}" }) { status } }`;
      await eventually(async () => expect((await admin(status)).task.status).toBe('Success'));
      const file = (name) => new Blob([readFileSync(join(destination, readdirSync(destination)[0], `g01.${name}.gz`))]);
      const back = await open({ name: destination, storage: 'memory' });
      await back.import(file('schema'));
      await back.import(file(format));
      const [got, expected] = [new Set(await factsOf(back)), new Set(wanted)];
      const missing = wanted.filter((fact) => !got.has(fact)).slice(0, 10);
      const extra = [...got].filter((fact) => !expected.has(fact)).slice(0, 10);
      expect.soft({ format, missing, extra }).toEqual({ format, missing: [], extra: [] });
    }
  }

  test('every kind of value', async () => {
    const schema = `s: string @index(exact) . l: string @lang . n: int . f: float . exact: bigfloat . on: bool . at: datetime .
      bytes: binary . place: geo @index(geo) . v: float32vector . tags: [string] . e: [uid] @reverse .`;
    const local = await open({ name: 'values', storage: 'memory', schema });
    const place = {
      type: 'LineString',
      coordinates: [
        [0, 0],
        [1, 1],
      ],
    };
    const e = { s: '', 'e|no': false, 'e|n': 3, 'e|f': 1.5, 'e|text': 'a "b"', 'e|at': new Date(1e12) };
    const values = {
      s: '[007] "é"\n',
      'l@fr': 'oui',
      n: 2n ** 60n,
      f: 1e20,
      exact: '1.25',
      on: false,
      at: new Date(1e12),
    };
    await local.mutate({
      set: { ...values, bytes: new Uint8Array([0, 255]), place, v: [0.5, 2], tags: ['a', 'b'], e },
    });
    await roundTrip(local);
  });

  test.skipIf(!existsSync(`${FILMS}.rdf.gz`))('the films', async () => {
    const local = await open({ name: 'films', storage: 'memory', schema: readFileSync(`${FILMS}.schema`, 'utf8') });
    await local.import(new Blob([readFileSync(`${FILMS}.rdf.gz`)]));
    await roundTrip(local);
  });
});
