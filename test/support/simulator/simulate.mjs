// Runs devices and servers through one seeded schedule of writes and faults, and throws if a rule of sync is broken.

import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { seeded } from '../random.ts';
import { randomAction, witnessWrites, writeOf } from './actions.mjs';
import { APPS, readView } from './app.mjs';
import { Device, Server } from './machines.mjs';
import { applyWrite } from './model.mjs';
import { Network } from './network.mjs';
import { checkDevice, checkOrder, checkOutcomes, checkServer, rejectedIn } from './rules.mjs';

const FATES = [...Array(15).fill('delivered'), 'lost', 'doubled', 'late', 'stale', 'garbled'];
/** These mean the same whatever the device has pulled meanwhile, so they need no transaction. */
const BLIND_ACTIONS = ['setTitle', 'setNote', 'addTag'];
const SETTLE_MS = 60_000;

/** Each step of a schedule, with how often it is taken. */
const STEPS = {
  write: 30,
  deliver: 45,
  look: 10,
  retry: 8,
  pause: 1,
  failHook: 1,
  crashDevice: 1.5,
  copyDevice: 1,
  restoreDevice: 1,
  crashServer: 0.7,
  copyServer: 0.7,
  restoreServer: 0.4,
  upgradeDevice: 0.8,
  upgradeServer: 0.4,
};

/** With `dgraph`, two servers share that cluster. Resolves to how often each thing happened. */
export async function simulate(seed, { steps = 30 + (seed % 100), dgraph, space = 'team' } = {}) {
  // Files in memory spare the wait for the disk, which a copied file does not depend on.
  const root = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'pocketgraph-simulator-'));
  const world = new World(seeded(seed), root, space, dgraph);
  try {
    for (const machine of world.machines) await machine.start();
    for (let i = 0; i < steps; i++) await world.step();
    await world.settle();
    return world.counts;
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${cause.message}\n${world.log.join('\n')}`, { cause });
  } finally {
    world.network.heal();
    for (const machine of world.machines) await machine.stop();
    rmSync(root, { recursive: true });
  }
}

class World {
  log = [];
  counts = {};
  /** The actions of each write, by its id. */
  writes = new Map();
  /** The writes that a restore of the server may have taken away. */
  mayHaveLost = new Set();
  copies = new Map();
  /** Cleared once a device has sent back what a restored server lacked. The model does not know that order of writes. */
  isModelled = true;

  constructor(random, root, space, dgraph) {
    Object.assign(this, { random, space, dgraph });
    this.keep = random.chance(0.5);
    this.servers = Array.from({ length: dgraph ? 2 : 1 }, () => new Server(root, dgraph));
    this.network = new Network((request) => random.pick(this.servers).answer(request));
    this.devices = ['A', 'B', 'C'].slice(random.int(2)).map((name) => new Device(root, name, space, this.network));
    this.machines = [...this.servers, ...this.devices];
  }

  async step() {
    const { next, pick } = this.random;
    let left = next() * Object.values(STEPS).reduce((a, b) => a + b);
    const kind = Object.keys(STEPS).find((name) => (left -= STEPS[name]) < 0);
    await this[kind](pick(this.devices), pick(this.servers));
    // A cluster answers over a socket, which takes real time.
    await (this.dgraph ? sleep(5) : nextTurn());
  }

  note(what, ...details) {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
    this.log.push([what, ...details].join(' '));
  }

  /** Reads and writes in one transaction, so that the model is told exactly what the user saw. */
  async write(device) {
    const { db, app, name } = device;
    const id = `w${this.writes.size + 1}`;
    const seed = this.random.int(2 ** 32);
    const choose = ({ state }, n) => randomAction(seeded(seed + n), state, `${id}x${n}`);
    const seen = await readView(db, app);
    const first = choose(seen, 0);
    if (BLIND_ACTIONS.includes(first.kind) && seed % 3) return this.writeBlindly(device, id, first, seen.uids);
    const ifUnchanged = first.kind === 'setTitleIfUnchanged';
    const work = async (tx) => {
      const actions = [];
      for (let n = 0; n < (seed % 4 || ifUnchanged ? 1 : 3); n++) {
        const view = await readView(tx, app);
        const action = choose(view, n);
        if (ifUnchanged !== (action.kind === 'setTitleIfUnchanged')) continue;
        if (applyWrite(view.state, [action]).refusal) continue;
        await tx.mutate(writeOf(app, view.uids, action));
        actions.push(action);
      }
      await tx.mutate(witnessWrites(app, id));
      this.writes.set(id, actions);
    };
    await db.transaction(work, { ifUnchanged });
    device.written.push(id);
    this.note('write', name, id, JSON.stringify(this.writes.get(id)));
  }

  async writeBlindly({ db, app, name, written }, id, action, uids) {
    this.writes.set(id, [action]);
    try {
      await db.mutate([writeOf(app, uids, action), ...witnessWrites(app, id)]);
    } catch (error) {
      // A pull may have removed the node just now.
      return assert.equal(error.code, 'not-found');
    }
    written.push(id);
    this.note('write', name, id, JSON.stringify(action));
  }

  deliver() {
    if (!this.network.size) return;
    const fate = this.random.pick(FATES);
    this.note(fate);
    this.network.release(this.random.int(this.network.size), fate);
  }

  async look(device) {
    const view = await readView(device.db, device.app);
    if (!this.isModelled) return;
    this.note(
      'look',
      device.name,
      device.status?.state,
      view.witnesses.map(({ id, order }) => `${id}@${order}`),
    );
    const kinds = new Set(view.witnesses.map(({ id, order }) => (order ? device.written.includes(id) : 'pending')));
    if (kinds.has('pending') && kinds.has(false)) this.note('pending over pulled');
    const absent = checkDevice(view, device, this.writes);
    const rejected = absent.length ? rejectedIn(await device.problems()) : new Set();
    for (const id of absent) {
      assert.ok(rejected.has(id) || this.mayHaveLost.has(id), `${device.name} hides ${id}, which applies`);
    }
  }

  /** Resuming cuts a back-off short, so that a schedule takes no real time. */
  async retry(device) {
    if (device.status?.state === 'diverged') void this.reload(device).catch(() => {});
    await device.db.sync.resume();
  }

  reload({ db, name }) {
    const { keep } = this;
    this.note(keep ? 'reload and keep' : 'reload', name);
    if (keep) this.isModelled = false;
    return db.sync.reload({ keep });
  }

  async pause(device) {
    this.note('pause', device.name);
    await device.db.sync.pause();
  }

  failHook(_, server) {
    this.note('failHook');
    server.hookFailures = 1;
  }

  crashDevice(device) {
    this.note('crashDevice', device.name);
    return device.restart();
  }

  copyDevice(device) {
    this.note('copyDevice', device.name);
    this.copies.set(device, { ...device.snapshot(), written: [...device.written] });
  }

  /** The writes made since the copy are no longer the device's, though the server may have them. */
  async restoreDevice(device) {
    const copy = this.copies.get(device);
    if (!this.copies.delete(device)) return;
    this.note('restoreDevice', device.name);
    device.written = copy.written;
    await device.restart(copy);
  }

  crashServer(_, server) {
    this.note('crashServer');
    return server.restart();
  }

  copyServer(_, server) {
    this.note('copyServer');
    this.copies.set(server, server.snapshot());
  }

  /** On a cluster the folder is only a cache, so going back to an old one loses nothing. */
  async restoreServer(_, server) {
    const copy = this.copies.get(server);
    if (!this.copies.delete(server)) return;
    this.note('restoreServer');
    if (!this.dgraph && !this.keep) for (const id of this.writes.keys()) this.mayHaveLost.add(id);
    await server.restart({ ...copy, app: server.app });
  }

  async upgradeDevice(device) {
    if (device.app === APPS[2]) return;
    this.note('upgradeDevice', device.name);
    await device.restart({ ...device.snapshot(), app: APPS[2] });
  }

  async upgradeServer(_, server) {
    if (server.app === APPS[2]) return;
    this.note('upgradeServer');
    await server.restart({ ...server.snapshot(), app: APPS[2] });
  }

  /** Heals everything. Then every device has to equal the server, with every write applied once or reported. */
  async settle() {
    const { devices, servers, writes } = this;
    if (this.machines.some(({ app }) => app === APPS[2])) {
      for (const server of servers) await this.upgradeServer(undefined, server);
      for (const device of devices) await this.upgradeDevice(device);
    }
    for (const server of servers) server.hookFailures = 0;
    this.network.heal();
    for (const device of [...devices, ...devices, ...devices]) await this.catchUp(device);

    const views = [];
    for (const { server, app } of servers) views.push(await readView(await server.space(this.space), app));
    if (this.isModelled) for (const view of views) checkServer(view, writes);
    for (const device of devices) {
      const { state, witnesses } = await readView(device.db, device.app);
      for (const view of views)
        assert.deepEqual({ state, witnesses }, { state: view.state, witnesses: view.witnesses });
      const problems = await device.problems();
      checkOutcomes(views[0], device, problems, this.mayHaveLost);
      if (this.isModelled) checkOrder(views[0], device);
      for (const { code } of problems) this.note(`problem ${code}`);
      assert.equal(device.status.pending, 0);
      assert.deepEqual((await device.db.check()).problems, []);
    }
  }

  /** A fault that was already on its way may still fail the first tries. */
  async catchUp({ db, name }) {
    for (let tries = 1; ; tries++) {
      try {
        await db.sync.resume();
        return await db.sync.settled({ signal: AbortSignal.timeout(SETTLE_MS) });
      } catch (error) {
        if (tries === 4 || error.code === 'aborted') throw error;
        if (error.code !== 'diverged') continue;
        assert.ok(this.counts.restoreServer && !this.dgraph, `${name} diverged with no restore`);
        await this.reload({ db, name }).catch(() => {});
      }
    }
  }
}
