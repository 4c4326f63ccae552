// Sends the same random typed calls to `open` and to `connect`, and lists those whose outcomes differ.

import { inspect, isDeepStrictEqual } from 'node:util';
import { seeded } from '../support/random.ts';
import { randomCalls, schemaOf } from './random-calls.mjs';

const UID = /^0x[\da-f]+$/;
const SETS = ['tags', 'marks'];
const ROLL_BACK = new Error('Roll back.');

/** A copy of a value, with each leaf mapped. */
function mapLeaves(value, map, key) {
  if (Array.isArray(value)) {
    const items = value.map((item) => mapLeaves(item, map));
    return SETS.includes(key) && map.sortsSets ? items.sort() : items;
  }
  if (value?.constructor !== Object) return map(value, key);
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, mapLeaves(member, map, name)]));
}

/** A call without the objects of the schema, for a report. */
const nameless = ([, method, args]) => [method, method === '$all' ? args.map(nameless) : args];

/** One of the two databases. Calls and outcomes name a node as `#n`, by the order in which its uid was first seen. */
class Side {
  uids = [];

  constructor(db) {
    this.db = db;
  }

  build([type, method, args]) {
    if (method === '$all') return type.$all(args.map((call) => this.build(call)));
    return type[method](...mapLeaves(args, (leaf) => (/^#\d+$/.test(leaf) ? this.uids[leaf.slice(1)] : leaf)));
  }

  async outcomeOf(work) {
    const name = (leaf, key) => {
      // The server adds floats in another order.
      if (key === 'total' && typeof leaf === 'number') return Number(leaf.toPrecision(12));
      if (typeof leaf !== 'string' || !UID.test(leaf)) return leaf;
      return `#${this.uids.includes(leaf) ? this.uids.indexOf(leaf) : this.uids.push(leaf) - 1}`;
    };
    try {
      return { result: mapLeaves(await work(), Object.assign(name, { sortsSets: true })) };
    } catch (error) {
      if (!error.code) throw error;
      return Object.defineProperty({ code: error.code }, 'message', { value: error.message });
    }
  }

  /** A page is followed to the end, and then one step back. */
  async query(session, call) {
    const [type, method, [options]] = call;
    if (method !== 'page') return session.query(this.build(call));
    const page = (cursor) => session.query(this.build([type, method, [{ ...options, before: null, ...cursor }]]));
    const pages = [await page({})];
    while (pages.at(-1).next && pages.length < 4) pages.push(await page({ after: pages.at(-1).next }));
    if (pages.length > 1) pages.push(await page({ before: pages.at(-1).previous }));
    return pages.map(({ nodes }) => nodes);
  }
}

/** Runs about `count` calls on an empty server. It stops at a write that differs, since all that follows would too. */
export async function compareCalls(pocket, connect, url, seed, count) {
  const g = schemaOf(pocket);
  const random = seeded(seed);
  const local = new Side(await pocket.open({ name: `seed ${seed}`, storage: 'memory', schema: g }));
  const remote = new Side(await connect({ url, schema: g }));
  const known = { people: [], teams: [] };
  const calls = randomCalls(g, random, known);
  const report = { calls: 0, refused: 0, differences: [] };
  let hasDiverged = false;

  /** The server goes first, so that a write which it refuses is not made locally either. */
  async function both(sessions, given, { isWrite = false, mayBeRefused = false } = {}) {
    const run = (side, session) =>
      side.outcomeOf(() =>
        isWrite ? session.mutate(given.map((call) => side.build(call))) : side.query(session, given[0]),
      );
    const got = await run(remote, sessions[1]);
    if (got.code === 'unsupported' && mayBeRefused) return undefined;
    report.calls++;
    if (got.code === 'unsupported') return void report.refused++;
    const wanted = await run(local, sessions[0]);
    // Of several faults in a batch, either may be the one that is reported.
    if (isDeepStrictEqual(got, wanted) || (given.length > 1 && got.code && wanted.code)) return wanted;
    const shown = {
      seed,
      call: given.map(nameless),
      wanted,
      got,
      message: got.message ?? wanted.message,
    };
    report.differences.push(inspect(shown, { depth: null, breakLength: Infinity, compact: true }));
    hasDiverged ||= isWrite || calls.everything.includes(given[0]);
  }

  async function write(sessions, given) {
    const outcome = await both(sessions, given, { isWrite: true });
    for (const [i, [type]] of given.entries()) {
      if (Array.isArray(outcome?.result?.[i])) known[type === g.Person ? 'people' : 'teams'].push(...outcome.result[i]);
    }
  }

  const step = (sessions, writes) =>
    random.chance(writes) ? write(sessions, [calls.write()]) : both(sessions, [calls.query()]);

  async function transaction() {
    const lengths = [known.people, known.teams, local.uids, remote.uids].map((list) => [list, list.length]);
    const work = async (sessions) => {
      for (let i = 0; i < 6 && !hasDiverged; i++) await step(sessions, 0.5);
      if (random.chance(0.15)) throw ROLL_BACK;
    };
    try {
      await local.db.transaction((near) => remote.db.transaction((far) => work([near, far])));
    } catch (error) {
      if (error !== ROLL_BACK && error.code !== 'unsupported') throw error;
      for (const [list, length] of lengths) list.length = length;
    }
  }

  const handles = [local.db, remote.db];
  await write(handles, [
    [g.Person, 'insert', [[{ name: 'ada' }, { age: 1 }]]],
    [g.Team, 'insert', [[{ code: 0 }]]],
  ]);
  while (report.calls < count && !hasDiverged) {
    if (random.chance(0.06)) await transaction();
    else if (random.chance(0.04)) await write(handles, [calls.write(), calls.write(), calls.write()]);
    else if (random.chance(0.03)) for (const call of calls.everything) await both(handles, [call]);
    else if (random.chance(0.15)) await both(handles, [calls.extension()], { mayBeRefused: true });
    else await step(handles, 0.25);
  }
  for (const call of hasDiverged ? [] : calls.everything) await both(handles, [call]);
  await Promise.all(handles.map((db) => db.close()));
  return report;
}
