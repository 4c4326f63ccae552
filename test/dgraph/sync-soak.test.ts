// Fifty devices write through two servers, while those, Alpha and Zero are killed and the caches are deleted.

import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import * as pocket from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { createSyncServer } from 'pocketgraph/server';
import { expect, test, vi } from 'vitest';
import { seeded } from '../support/random.js';
import { problemsOf, statusOf } from '../support/sync.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { Cluster, eventually, hasDgraph } from './cluster.mjs';
import { forkServer, syncSchemaOf } from '../support/sync-load/app.mjs';

const DEVICES = 50;
const SPACES = ['red', 'green', 'blue', 'grey', 'pink'];
const KILLS = Number(process.env.POCKETGRAPH_KILLS ?? 4);
const CALM_MS = 6000;
const g = syncSchemaOf(pocket);

/** A node's name starts with that of its space, so the same query finds a space's part of the mirror. */
async function contentsOf(db, space) {
  const named = { select: { name: true } };
  const own = (nodes) => nodes.filter(({ name }) => name.startsWith(space)).sort((a, b) => (a.name < b.name ? -1 : 1));
  const notes = await db.query(
    g.Note.query({ select: { name: true, title: true, views: true, board: named, links: named } }),
  );
  const boards = await db.query(g.Board.query({ select: { name: true, votes: true } }));
  return { boards: own(boards), notes: own(notes).map((note) => ({ ...note, links: own(note.links) })) };
}

/** Each write votes once, and makes, views or removes one of the device's own notes. So none is ever to be rejected. */
async function keepWriting({ db, space, name, random, model }, control) {
  for (; !control.isStopped; model.votes++) {
    const names = [...model.views.keys()];
    const old = names.length && random.chance(0.6) ? random.pick(names) : undefined;
    let write;
    if (!old) {
      const note = `${name} ${model.votes}`;
      const links = names.slice(-2).map((other) => ({ $find: { name: other } }));
      write = g.Note.insert({ name: note, title: '[007]', views: 0, board: { $upsert: { name: space } }, links });
      model.views.set(note, 0);
    } else if (random.chance(0.25)) {
      write = g.Note.remove({ name: old });
      model.views.delete(old);
    } else {
      write = g.Note.update({ name: old }, { views: { increment: 1 } });
      model.views.set(old, model.views.get(old) + 1);
    }
    await db.mutate([write, g.Board.upsert('name', { name: space, votes: { increment: 1 } })]);
    await sleep(random.int(3000));
    // The back-off after an outage would keep most devices out of the next one.
    await db.sync.resume();
  }
}

test.skipIf(!hasDgraph())('every write applies once, and all copies agree', { timeout: 3_600_000 }, async (context) => {
  const cluster = new Cluster();
  context.onTestFinished(() => cluster.stop());
  const dgraph = { url: (await cluster.start()).url };
  const paths = [temporaryFolder(), temporaryFolder()];
  const start = (path) => forkServer(process.env.POCKETGRAPH_DIST, { path, dgraph });
  const servers = await Promise.all(paths.map(start));
  context.onTestFinished(() => Promise.all(servers.map(({ kill }) => kill())));

  const random = seeded(1);
  const control = { isStopped: false };
  /** A tenth of the pushes go to both servers, and some replies are lost. */
  const anyServer = async (_, init) => {
    const [first, second] = random.chance(0.5) ? servers : servers.toReversed();
    if (init.body.includes('"push"') && random.chance(0.1))
      fetch(second.url, init)
        .then((copy) => copy.text())
        .catch(() => {});
    const response = await fetch(first.url, init);
    if (control.isStopped || !random.chance(0.03)) return response;
    throw new TypeError(`A reply of ${(await response.text()).length} characters was lost.`);
  };
  const devices = [];
  for (let i = 0; i < DEVICES; i++) {
    const space = SPACES[i % SPACES.length];
    const sync = { url: servers[0].url, space, token: `user${i}`, fetch: anyServer };
    const db = await pocket.open({ name: `device ${i}`, storage: 'memory', schema: g, sync });
    context.onTestFinished(() => db.close());
    devices.push({ db, space, name: `${space} ${i}`, random: seeded(i), model: { votes: 0, views: new Map() } });
  }

  const writing = Promise.all(devices.map((device) => keepWriting(device, control)));
  const mirror = await connect(dgraph);
  const storedVotes = async () =>
    (await eventually(() => mirror.query(g.Board.aggregate({ select: { n: { sum: 'votes' } } })))).n;
  for (let kill = 0; kill < KILLS; kill++) {
    // Each kill is to find commits under way.
    const before = await storedVotes();
    await sleep(CALM_MS);
    await vi.waitUntil(async () => (await storedVotes()) > before, { timeout: 300_000, interval: 500 });
    const [victim, i] = [['server', 'alpha', 'cache', 'zero'][kill % 4], random.int(servers.length)];
    if (victim === 'alpha' || victim === 'zero') await cluster.kill(victim).then(() => cluster.start());
    else {
      await servers[i].kill();
      if (victim === 'cache') rmSync(paths[i], { recursive: true });
      servers[i] = await start(paths[i]);
    }
  }
  await sleep(CALM_MS);
  control.isStopped = true;
  await writing;
  const settle = ({ db }) => eventually(() => db.sync.resume().then(() => db.sync.settled()));
  for (let round = 0; round < 2; round++) await Promise.all(devices.map(settle));

  await Promise.all(servers.map(({ kill }) => kill()));
  const open = (path) => createSyncServer({ schema: g, path, dgraph, authorize: () => null });
  const caches = await Promise.all([...paths, temporaryFolder()].map(open));
  context.onTestFinished(() => Promise.all(caches.map(({ close }) => close())));
  for (const space of SPACES) {
    const members = devices.filter((device) => device.space === space);
    const wanted = await contentsOf(mirror, space);
    expect(wanted.boards).toEqual([{ name: space, votes: members.reduce((sum, { model }) => sum + model.votes, 0) }]);
    const views = new Map(members.flatMap(({ model }) => [...model.views]));
    expect(new Map(wanted.notes.map((note) => [note.name, note.views]))).toEqual(views);
    for (const cache of caches) expect(await contentsOf(await cache.space(space), space)).toEqual(wanted);
    for (const { db } of members) {
      expect(await contentsOf(db, space)).toEqual(wanted);
      expect([(await statusOf(db)).pending, await problemsOf(db), (await db.check()).problems]).toEqual([0, [], []]);
    }
  }
  console.log(`${await storedVotes()} writes, ${KILLS} kills`);
});
