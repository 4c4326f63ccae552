import { randomBytes } from 'node:crypto';
import { newId } from 'pocketgraph';
import { expect, test } from 'vitest';
import { expectConverged, problemsOf, reaches, startServer } from '../../support/sync.js';
import { add, edit, g, namesIn, noteIn } from './notes.js';

const fileOf = (size) => new File([randomBytes(size)], 'photo.jpg', { type: 'image/jpeg' });
const base64Of = async (blob) => Buffer.from(await blob.arrayBuffer()).toString('base64');
const downloadsOf = ({ network }) => network.requests.filter(({ download }) => download);
const uploadedBy = ({ network }) =>
  network.requests.flatMap(({ upload = [] }) => upload).reduce((sum, { bytes }) => sum + (3 * bytes.length) / 4, 0);

/** A has added a note with this file, and B has its reference. */
async function shared(file, options = {}) {
  const server = await startServer({ schema: g });
  const [a, b] = [await server.device(), await server.device(options)];
  await add(a, 'tea', { file });
  await expectConverged(server, [a, b]);
  return { server, a, b, ref: (await noteIn(b, 'tea')).file };
}

test.each([0, 10, 2_500_000])('a file of %i bytes is downloaded when first asked for, and kept', async (size) => {
  const [file, name] = [fileOf(size), newId()];
  const { server, b, ref } = await shared(file, { name });
  expect(downloadsOf(b)).toEqual([]);
  const [first, second] = await Promise.all([b.blob(ref), b.blob(ref)]);
  expect([first.name, first.type, second.size]).toEqual(['photo.jpg', 'image/jpeg', size]);
  expect((await base64Of(first)) === (await base64Of(file))).toBe(true);
  expect(downloadsOf(b).filter(({ download }) => download.offset === 0)).toHaveLength(1);
  await expectConverged(server, [b]);
  await b.close();

  const offline = await server.device({ name, sync: undefined });
  expect((await base64Of(await offline.blob(ref))) === (await base64Of(file))).toBe(true);
});

test('a file that the server has is not uploaded again, nor needed on the device that names it', async () => {
  const file = fileOf(5000);
  const { server, a, b, ref } = await shared(file);
  a.network.requests = [];
  await add(a, 'same bytes', { file });
  await add(b, 'same reference', { file: ref });
  await expectConverged(server, [a, b]);
  expect([uploadedBy(a), uploadedBy(b), downloadsOf(b)]).toEqual([0, 0, []]);
  expect(await namesIn(a)).toHaveLength(3);
});

test('many small files go in few requests, even those that a later write has replaced', async () => {
  const server = await startServer({ schema: g });
  const a = await server.device();
  await a.sync.pause();
  await add(a, 'tea');
  for (let i = 0; i < 30; i++) await edit(a, 'tea', { file: fileOf(100) });
  await expectConverged(server, [a]);
  expect(a.network.requests.filter(({ upload }) => upload)).toHaveLength(1);
  expect(await problemsOf(a)).toEqual([]);
});

test('an upload that is cut off goes on where it was, and the write waits for it', async () => {
  const server = await startServer({ schema: g });
  const [a, b, file] = [await server.device(), await server.device(), fileOf(6_000_000)];
  a.network.fault = ({ request, send }) =>
    request.upload?.[0].offset > 4_000_000 ? Promise.reject(new TypeError('fetch failed')) : send();
  await add(a, 'tea', { file });
  await reaches(a, 'offline');
  await a.sync.pause();
  expect(await namesIn(await server.space())).toEqual([]);
  a.network.requests = [];
  await expectConverged(server, [a, b]);
  expect(uploadedBy(a)).toBeLessThan(3_000_000);
  expect((await base64Of(await b.blob((await noteIn(b, 'tea')).file))) === (await base64Of(file))).toBe(true);
});

test('a file passes a proxy that takes only 50 KB', async () => {
  const server = await startServer({ schema: g });
  const a = await server.device();
  a.network.fault = ({ bytes, send }) => (bytes > 50_000 ? new Response(null, { status: 413 }) : send());
  await add(a, 'tea', { file: fileOf(400_000) });
  await a.sync.settled();
  expect(await namesIn(await server.space())).toEqual(['tea']);
});

test('a write that names bytes which nobody has is rejected, and blocks nothing', async () => {
  const server = await startServer({ schema: g });
  const a = await server.device();
  await a.sync.pause();
  const nowhere = { hash: 'a'.repeat(64), size: 3, type: '', name: '' };
  await add(a, 'lost', { file: nowhere });
  await add(a, 'whole', { file: fileOf(10) });
  await expectConverged(server, [a]);
  expect(await namesIn(a)).toEqual(['whole']);
  expect(await problemsOf(a)).toMatchObject([{ code: 'not-found' }]);
  await expect(a.blob(nowhere)).rejects.toMatchObject({ code: 'not-found' });
});

test('a download that fails says why, stores nothing, and can be tried again', async () => {
  const { server, b, ref } = await shared(fileOf(3));
  b.network.cut();
  await expect(b.blob(ref)).rejects.toMatchObject({ code: 'network' });

  b.network.fault = async ({ send }) =>
    Response.json({ ...(await (await send()).json()), download: { size: 3, bytes: 'AAAA' } });
  await expect(b.blob(ref)).rejects.toMatchObject({ code: 'remote', message: expect.stringContaining('other bytes') });

  b.network.fault = () => new Promise(() => {});
  await expect(b.blob(ref, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ code: 'aborted' });
  await b.sync.pause();
  await expectConverged(server, [b]);
  expect((await b.blob(ref)).size).toBe(3);
});
