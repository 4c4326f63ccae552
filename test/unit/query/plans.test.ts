// Whatever the indexes are, and whichever plan is chosen, a query gives the naive evaluator's answer.

import { afterEach, describe, expect, test, vi } from 'vitest';
import { printQuery } from '../../../src/dql.js';
import { RunCursor } from '../../../src/posting/run-cursor.js';
import { openStore } from '../../support/engine.js';
import { seeded } from '../../support/random.js';
import { TaskModel, taskSchema } from '../../support/task-model.js';

/** Raise it for a longer search: each round has its own seeds. */
const ROUNDS = Number(process.env.POCKETGRAPH_ROUNDS ?? 1);

const INDEX_SETS = {
  'no compound index': [],
  'the usual ones': [
    ['team', 'state', 'due'],
    ['team', 'state', 'size', 'due'],
    ['team', 'title'],
    ['done', 'score'],
  ],
  'odd ones': [
    ['state', 'due'],
    ['team', 'due'],
    ['parent', 'size'],
    ['title', 'team', 'score'],
    ['team', 'done'],
    ['size', 'due'],
  ],
};

const select = { uid: true };

/** Each gives a typed query, and a function for its right answer as the data then stands. */
const QUERIES = {
  list(g, model, { pick }) {
    const options = { where: model.randomWhere('Task'), order: model.randomOrder(), offset: pick([0, 0, 0, 3]) };
    const first = pick([1, 5, 5, 20, 20, undefined]);
    const right = () =>
      model.sorted(model.find('Task', options.where), options.order).slice(options.offset).slice(0, first);
    return [g.Task.query({ ...options, first, select }), right];
  },
  edge(g, model) {
    const tasks = { where: model.randomWhere('Task', 1), order: model.randomOrder(), first: 4, select };
    const right = () =>
      model.all('Team').map((team) => ({
        tasks: model.sorted(model.targets(team, 'tasks').filter(model.test(tasks.where)), tasks.order).slice(0, 4),
      }));
    return [g.Team.query({ select: { tasks } }), right];
  },
  count(g, model) {
    const where = model.randomWhere('Task');
    return [g.Task.count({ where }), () => model.find('Task', where).length];
  },
  groups(g, model, { pick, chance }) {
    const [by, where] = [pick(['state', 'size', 'done', 'team']), chance(0.2) ? {} : model.randomWhere('Task', 0)];
    const right = () => {
      const keys = model.find('Task', where).flatMap((task) => task[by] ?? []);
      const groups = [...new Set(keys)].map((key) => ({ key, n: keys.filter((other) => other === key).length }));
      groups.sort((a, b) => a.n - b.n || (a.key < b.key ? -1 : 1));
      return groups.map(({ key, n }) => ({ [by]: by === 'team' ? `0x${key.toString(16)}` : key, n }));
    };
    return [g.Task.aggregate({ where, by, select: { n: 'count' } }), right];
  },
  extremes(g, model) {
    const where = model.randomWhere('Task', 1);
    const extreme = (field, pick) => {
      const values = model.find('Task', where).flatMap((task) => task[field] ?? []);
      return values.find((value) => +value === pick(...values)) ?? null;
    };
    const right = () => ({
      low: extreme('score', Math.min),
      high: extreme('score', Math.max),
      last: extreme('due', Math.max),
    });
    return [
      g.Task.aggregate({ where, select: { low: { min: 'score' }, high: { max: 'score' }, last: { max: 'due' } } }),
      right,
    ];
  },
};

/** Half of the data is in blocks, and changes to it lie in the log above them. */
async function setUp(indexes, seed) {
  const random = seeded(seed);
  const [g, model] = [taskSchema(indexes), new TaskModel(random)];
  const { db, service } = await openStore();
  await service.ensureSchema(g.$tree);
  await db.mutate(model.rewrite(model.all()));
  await db.compact();
  const change = (count) => model.rewrite([...new Set(Array.from({ length: count }, () => random.pick(model.all())))]);
  await db.mutate(change(150));
  const randomQuery = () => QUERIES[random.pick(['list', 'list', 'list', ...Object.keys(QUERIES)])](g, model, random);
  return { g, db, model, random, change, randomQuery };
}

/** No answer may depend on an estimate, and wrong ones make the planner choose plans that it otherwise would not. */
function misleadPlanner({ pick, chance }) {
  const { estimate } = RunCursor.prototype;
  vi.spyOn(RunCursor.prototype, 'estimate').mockImplementation(function (span) {
    return chance(0.5) ? estimate.call(this, span) : pick([0, 3, 40, 500, 20_000]);
  });
}

/** The query's DQL spelling, if it has one, goes through the planner as other nodes, and has to give the same. */
async function check(session, query, right) {
  const message = JSON.stringify(query.intent());
  expect(await session.query(query), message).toEqual(right);
  if (!message.includes('"kind":"value"'))
    expect(query.decode(await session.query(printQuery(query.tree))), message).toEqual(right);
}

afterEach(() => vi.restoreAllMocks());

describe.each(Object.entries(INDEX_SETS).map(([name, indexes], i) => ({ name, indexes, i })))(
  'with $name',
  ({ indexes, i }) => {
    const seeds = Array.from({ length: ROUNDS }, (_, round) => round * 10 + i);

    test.each(seeds)('queries are right, also in a transaction that has written (seed %i)', async (seed) => {
      const { db, random, change, randomQuery } = await setUp(indexes, seed);
      const ask = async (session, count) => {
        for (let n = 0; n < count; n++) {
          const [query, right] = randomQuery();
          await check(session, query, right());
        }
      };
      await ask(db, 70);
      misleadPlanner(random);
      await ask(db, 90);
      await db.transaction(async (tx) => {
        await tx.mutate(change(60));
        await ask(tx, 50);
      });
    });

    test.each(seeds)('pages give every node once, forwards and backwards (seed %i)', async (seed) => {
      const { g, db, model, random } = await setUp(indexes, seed + 3);
      misleadPlanner(random);
      for (let n = 0; n < 25; n++) {
        const options = { where: model.randomWhere('Task', 1), order: model.randomOrder(), select };
        const all = model.sorted(model.find('Task', options.where), options.order);
        const first = Math.max(2, Math.ceil(all.length / 5));
        const checkPage = async (cursor, from, to) => {
          const query = g.Task.page({ ...options, first, before: null, ...cursor });
          const page = await db.query(query);
          await check(db, query, { ...page, nodes: all.slice(from, to) });
          expect([page.previous === null, page.next === null]).toEqual([from === 0, to >= all.length]);
          return page;
        };
        let [page, start] = [await checkPage({}, 0, first), 0];
        while (page.next) page = await checkPage({ after: page.next }, (start += first), start + first);
        while (page.previous) page = await checkPage({ before: page.previous }, (start -= first), start + first);
      }
    });

    test.each(seeds)('live queries follow every write that changes them (seed %i)', async (seed) => {
      const { db, random, change, randomQuery } = await setUp(indexes, seed + 6);
      misleadPlanner(random);
      const watched = Array.from({ length: 20 }, () => {
        const [query, right] = randomQuery();
        const entry = { right, answer: undefined };
        db.live(query, (answer) => (entry.answer = answer));
        return entry;
      });
      for (let n = 0; n < 12; n++) {
        await db.mutate(change(6));
        const answers = watched.map(({ right }) => right());
        await vi.waitFor(() => expect(watched.map(({ answer }) => answer)).toEqual(answers), {
          interval: 5,
          timeout: 10_000,
        });
      }
      await db.close();
    });
  },
);
