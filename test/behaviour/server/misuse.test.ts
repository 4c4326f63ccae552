// Mistakes of those who deploy a server. Each has to show in the server's log, or in the call that was wrong.

import { join } from 'node:path';
import { open } from 'pocketgraph';
import { expect, test } from 'vitest';
import { httpRequest, notes, noteWrite, requestWith, wireServer } from '../../support/sync-wire.js';

test('a server that is older than its spaces fails, and does not blame the device', async () => {
  const later = await wireServer({ version: 2 });
  await later.send({ version: 2, push: { writes: [noteWrite(1)] } });
  await later.close();
  const { send, errors } = await wireServer({ path: later.path, version: 1 });
  expect(await send({})).toMatchObject({ status: 503, error: { code: 'unavailable' } });
  expect(errors).toMatchObject([{ message: expect.stringMatching(/space team did not open.*version 2/) }]);
});

test('a request whose body the app has read is reported', async () => {
  const { fetch, errors } = await wireServer();
  const request = httpRequest(JSON.stringify(requestWith()));
  await request.text();
  expect((await fetch(request)).status).toBe(503);
  expect(errors).toMatchObject([{ message: expect.stringContaining('was read before') }]);
});

test('the file of a space opens only for reading, since no device would get a write to it', async () => {
  const { send, path } = await wireServer();
  await send({ push: { writes: [noteWrite(1)] } });
  const file = { path: join(path, 'space-team.db'), schema: notes };
  const refusal = { code: 'invalid-argument', message: expect.stringContaining('server.space()') };
  await expect(open(file)).rejects.toMatchObject(refusal);
  await expect(open({ ...file, version: 2 })).rejects.toMatchObject(refusal);
  const db = await open({ ...file, readOnly: true });
  expect(await db.query(notes.Note.count())).toBe(1);
  await db.close();
  expect((await send({ push: { writes: [noteWrite(2)] } })).pushed).toBe(1);
});
