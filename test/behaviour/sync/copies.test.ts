// The server has a write that the device has forgotten, as after a power cut or in a copied profile.

import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';
import { add, g, like, namesIn, noteIn } from './notes.js';

/** A device's file and a copy of it, each with one like of the note "tea" in its outbox. */
async function withCopy() {
  const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-copies-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const server = await startServer({ schema: g });
  const openIn = (name) => server.device({ path: join(folder, name, 'notes.db') });
  mkdirSync(join(folder, 'original'));
  const db = await openIn('original');
  await add(db, 'tea');
  await db.sync.settled();
  await db.sync.pause();
  await like(db, 'tea');
  await db.close();
  cpSync(join(folder, 'original'), join(folder, 'copy'), { recursive: true });
  return { server, openIn };
}

test('a device that goes back to a copy of its store loses no write, and repeats none', async () => {
  const { server, openIn } = await withCopy();
  const original = await openIn('original');
  await add(original, 'forgotten');
  await original.sync.settled();
  await original.close();

  const copy = await openIn('copy');
  await add(copy, 'later');
  await expectConverged(server, [copy]);
  expect(await namesIn(copy)).toEqual(['forgotten', 'later', 'tea']);
  expect([(await noteIn(copy, 'tea')).likes, await problemsOf(copy)]).toEqual([1, []]);
});

test('two live clones send their shared outbox once, and each its own writes', async () => {
  const { server, openIn } = await withCopy();
  const clones = await Promise.all([openIn('original'), openIn('copy')]);
  for (let i = 0; i < 5; i++) await Promise.all(clones.map((db) => like(db, 'tea')));
  await expectConverged(server, clones);
  expect((await noteIn(clones[0], 'tea')).likes).toBe(11);
  expect(await Promise.all(clones.map(problemsOf))).toEqual([[], []]);
});
