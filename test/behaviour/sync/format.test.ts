// What a server and a device have stored must open in every later release, and go on syncing from where it was.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { blob, datetime, int, json, many, one, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { FORMAT_VERSION } from '../../../src/storage/envelope.js';
import { packFolder, syncFixtureOf, unpackFolder } from '../../support/fixtures.js';
import { expectConverged, Network, problemsOf, reaches, startServer, statusOf } from '../../support/sync.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const g = schema({
  Step: { name: string().key() },
  Note: {
    name: string().key(),
    title: string(),
    code: string().unique(),
    votes: int(),
    due: datetime(),
    settings: json(),
    tags: string().list(),
    file: blob(),
    steps: many('Step').ordered(),
    parent: one('Note'),
    draft: string().local(),
  },
});

const DUE = new Date('2030-01-02T03:04:05.678Z');
const serverIn = (folder) => startServer({ schema: g, path: join(folder, 'server'), dgraph: undefined });

async function save(folder) {
  const server = await serverIn(folder);
  const [db, other] = [await server.device({ path: join(folder, 'device.db') }), await server.device({ user: 'bob' })];
  const update = (name, patch, options?) => db.mutate(g.Note.update({ name }, patch), options);
  const [boil, pour] = await db.mutate(g.Step.insert([{ name: 'boil' }, { name: 'pour' }]));
  const sent = { name: 'sent', title: 'Sent', file: new File(['on the server'], 'a.txt'), tags: ['a', 'b'] };
  const [parent] = await db.mutate(
    g.Note.insert([{ ...sent, steps: [pour, boil] }, { name: 'removed here' }, { name: 'removed there' }]),
  );
  await expectConverged(server, [db, other]);

  // This leaves a problem on the device.
  await db.sync.pause();
  await other.mutate(g.Note.update({ name: 'sent' }, { code: 'taken' }));
  await other.sync.settled();
  await update('removed here', { code: 'taken' });
  await expectConverged(server, [db, other]);

  // The server applies this write, but the device never hears of it.
  await db.sync.pause();
  await update('sent', { votes: { increment: 1 } });
  db.network.fault = async ({ send }) => Promise.reject(new TypeError(`A reply of ${(await send()).status} was lost.`));
  await db.sync.resume();
  await reaches(db, 'offline');
  await db.sync.pause();

  await other.mutate(g.Note.remove({ name: 'removed there' }));
  await other.sync.settled();
  const queued = { name: 'queued', due: DUE, settings: { wrap: true }, file: new File(['on the device'], 'b.txt') };
  await db.mutate(g.Note.insert({ ...queued, parent, draft: 'Local' }));
  await update('sent', { title: 'Edited' }, { ifUnchanged: true });
  await update('sent', { votes: { increment: 10 }, code: null, tags: { add: ['c'], remove: ['a'] } });
  await update('sent', { steps: { move: boil, before: pour } });
  await update('removed there', { title: 'Too late' });
  await db.mutate(g.Note.remove({ name: 'removed here' }));
  await Promise.all([db.close(), other.close()]);
  await server.restart({ path: temporaryFolder() });
}

const FORMATS = Array.from({ length: FORMAT_VERSION - 1 }, (_, i) => i + 2);

test.each(FORMATS)('a server and a device with a full outbox, of format %i, go on syncing', async (format) => {
  const fixture = syncFixtureOf(format);
  // A new format's fixture is made once, with POCKETGRAPH_SAVE_FIXTURE=1. An existing one is never replaced.
  if (process.env.POCKETGRAPH_SAVE_FIXTURE && format === FORMAT_VERSION && !existsSync(fixture)) {
    const made = temporaryFolder();
    await save(made);
    packFolder(fixture, made);
  }
  const folder = temporaryFolder();
  unpackFolder(fixture, folder);
  const server = await serverIn(folder);
  const network = new Network();
  network.cut();
  const db = await server.device({ path: join(folder, 'device.db'), network });
  const codes = async () => (await problemsOf(db)).map(({ code }) => code);
  expect([(await statusOf(db)).pending, await codes()]).toEqual([7, ['not-unique']]);

  const newcomer = await server.device();
  await expectConverged(server, [db, newcomer]);
  expect(await codes()).toEqual(['not-unique', 'not-found']);
  expect((await db.query(g.Note.get({ name: 'queued' }))).draft).toBe('Local');
  const names = { select: { name: true } };
  const plain = { name: true, title: true, code: true, votes: true, due: true, settings: true, tags: true, file: true };
  const notes = await newcomer.query(
    g.Note.query({ select: { ...plain, steps: names, parent: names }, order: [['name', 'asc']] }),
  );
  expect(notes).toMatchObject([
    { name: 'queued', due: DUE, settings: { wrap: true }, parent: { name: 'sent' } },
    {
      name: 'sent',
      title: 'Edited',
      code: null,
      votes: 11,
      tags: ['b', 'c'],
      steps: [{ name: 'boil' }, { name: 'pour' }],
    },
  ]);
  const texts = await Promise.all(notes.map(async ({ file }) => (await newcomer.blob(file)).text()));
  expect(texts).toEqual(['on the device', 'on the server']);
});
