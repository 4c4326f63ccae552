import { expect, test } from 'vitest';
import { compile } from '../../support/compile.mjs';

test('bytes and vectors are read with an ArrayBuffer behind them, and written with any buffer', () => {
  const app = `
    import { binary, many, open, schema, vector, type NodeOf } from 'pocketgraph';
    const g = schema({ F: { bytes: binary().required(), parts: binary().list(), maybe: binary(), v: vector(2).required(), kids: many('F') } });
    const db = await open({ name: 'files', schema: g });
    const [row] = await db.query(g.F.query({ select: { bytes: true, parts: true, maybe: true, v: true, kids: true } }));
    export const blob = new Blob([row.bytes, ...row.parts, row.maybe ?? '', row.v, row.kids[0].bytes]);
    export const digest = crypto.subtle.digest('SHA-256', row.bytes);
    export const named = (node: NodeOf<typeof g.F>): ArrayBuffer => node.bytes.buffer;
    const { value } = await db.export({ format: 'rdf' }).getReader().read();
    export const saved = new Blob([value ?? '']);
    declare const bytes: Uint8Array<ArrayBufferLike>, v: Float32Array<SharedArrayBuffer>;
    binary().default(bytes);
    g.F.insert({ bytes, parts: [bytes], v });
    g.F.update('0x1', { bytes, parts: { add: [bytes], remove: [bytes] } });
    g.F.query({ search: { nearest: v, in: 'v', k: 1 } });`;
  expect(compile({ 'app.ts': app })).toBe('');
});
