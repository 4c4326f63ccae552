import { afterEach, describe, expect, it, vi } from 'vitest';
import { sleep } from '../../../../src/base/async.js';
import { printSchema } from '../../../../src/dql/print-schema.js';
import { LiveQueryRunner } from '../../../../src/engine/live/live-query.js';
import { Projector } from '../../../../src/query/output/projection.js';
import { datetime, int, int64, many, one, reverse, schema, string } from '../../../../src/typed/index.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';

const ROUNDS = Number(process.env.POCKETGRAPH_ROUNDS ?? 1);

const schemaWith = (indexes) =>
  schema(
    {
      Project: { name: string('exact'), issues: reverse('Issue', 'project') },
      Issue: {
        title: string(),
        status: string('exact').default('open'),
        updated: datetime('hour'),
        rank: int('int'),
        big: int64(),
        project: one('Project'),
        links: many('Issue'),
      },
    },
    { Issue: { indexes } },
  );
const INDEXES = [
  ['a compound index', [['project', 'status', 'updated']]],
  ['none', []],
];
const NEWEST = [['updated', 'desc']];

async function tracker({ indexes = [], issues: count = 20, store, settings } = {}) {
  const g = schemaWith(indexes);
  const { db, service } = await openStore(store, settings);
  await db.alter(printSchema(g.$tree));
  const projects = await db.mutate(g.Project.insert([{ name: 'a' }, { name: 'b' }, { name: 'c' }]));
  const rowOf = (_, n) => ({ title: `Issue ${n}`, updated: new Date(n * 1000), rank: n % 7, project: projects[n % 3] });
  const issues = await db.mutate(g.Issue.insert(Array.from({ length: count }, rowOf)));
  return { g, db, service, projects, issues };
}

/** Subscribes, and gives the answers so far once there is a first. */
async function follow(db, query, options) {
  const answers = [];
  await new Promise((resolve, onError) =>
    db.live(query, (answer) => resolve(answers.push(answer)), { onError, ...options }),
  );
  return answers;
}

afterEach(() => vi.restoreAllMocks());

it.each(INDEXES)(
  'every patched answer equals a fresh query, under random writes from two tabs, with %s',
  async (_, indexes) => {
    const store = new MemoryStore();
    const { g, db, service, projects, issues } = await tracker({ indexes, issues: 300, store });
    const other = await openStore(store, { tuning: TINY });
    const card = { title: true, updated: true, big: true, project: { select: { name: true } } };
    const queries = [
      g.Issue.query({ order: NEWEST, select: { ...card, links: { select: { title: true }, order: NEWEST } } }),
      ...projects.map((project) => g.Issue.query({ where: { project, status: 'open' }, order: NEWEST, first: 5 })),
      g.Issue.query({
        where: { project: projects[0], rank: { lt: 5 } },
        order: NEWEST,
        first: 3,
        offset: 4,
        select: card,
      }),
      g.Issue.query({ where: { project: { name: 'a' } }, order: NEWEST, first: 5 }),
      g.Issue.page({ where: { not: { status: 'done' } }, order: [['rank', 'desc']], first: 8, select: card }),
      g.Project.query({ select: { issues: { where: { status: 'done' }, select: { title: true } } } }),
      g.Issue.aggregate({ by: 'status', select: { issues: 'count' } }),
      '{ q(func: ge(Issue.rank, 5), orderdesc: Issue.updated, first: 6) @filter(has(Issue.title)) { Issue.title } }',
      '{ q(func: type(Issue), first: -4) { Issue.big } }',
    ];
    const last = [];
    // Each subscriber spoils what it is given, as an app may.
    const spoil = (answer) =>
      Array.isArray(answer) && answer.reverse().length && Object.assign(answer[0], { title: 1 });
    queries.forEach((query, i) => db.live(query, (answer) => ((last[i] = structuredClone(answer)), spoil(answer))));

    let seed = 7;
    const pick = (items) => items[(seed = (seed * 48271) % 2147483647) % items.length];
    let time = 1e6;
    const writes = [
      (uid) => g.Issue.update(uid, { updated: new Date((time += 1000)) }),
      (uid) => g.Issue.update(uid, { updated: pick([null, new Date(5)]), big: pick([1n, 2n ** 60n]) }),
      (uid) => g.Issue.update(uid, { project: pick([...projects, null]) }),
      (uid) => g.Issue.update(uid, { status: pick(['open', 'done', null]), rank: pick([1, 6]) }),
      (uid) => g.Issue.update(uid, { title: pick(['x', 'y', null]), links: [pick(issues)] }),
      () => g.Project.update(pick(projects), { name: pick(['a', 'b']) }),
      () => g.Issue.insert({ title: 'new', project: pick(projects), updated: new Date((time += 1000)) }),
      (uid) => g.Issue.remove(issues.splice(issues.indexOf(uid), 1)[0]),
    ];
    for (let step = 0; step < 60 * ROUNDS; step++) {
      if (issues.length < 280)
        issues.push(...(await db.mutate(g.Issue.insert(Array.from({ length: 20 }, () => ({}))))));
      // Writes come back to the same few nodes, so that one that a list has ruled out can enter it later.
      for (let n = pick([1, 1, 3]); n > 0; n--)
        await pick([db, other.db]).mutate(pick(writes)(pick(issues.slice(-12))));
      await service.refresh();
      await Promise.all(queries.map((_, i) => service.awaitLive(i + 1)));
      expect(last).toEqual(await Promise.all(queries.map((query) => db.query(query))));
    }
  },
);

describe('an answer', () => {
  it('keeps every object and array that did not change, typed or DQL', async () => {
    const { g, db, issues } = await tracker();
    const select = { title: true, updated: true, project: { select: { name: true } } };
    const typed = await follow(db, g.Issue.query({ order: [['rank', 'asc']], select }));
    const dql = await follow(db, '{ q(func: type(Issue)) { Issue.title } p(func: type(Project)) { uid } }');
    await db.mutate(g.Issue.update(issues[0], { title: 'Last', rank: 9 }));
    await expect.poll(() => typed.length + dql.length).toBe(4);

    const [before, after] = typed;
    expect(after.filter((row) => !before.includes(row))).toEqual([{ ...before[0], title: 'Last' }]);
    expect(after.at(-1).project).toBe(before[0].project);
    expect(after.at(-1).updated).toBe(before[0].updated);
    expect(dql[1].p).toBe(dql[0].p);
    expect(dql[1].q.filter((row) => !dql[0].q.includes(row))).toEqual([{ 'Issue.title': 'Last' }]);
  });

  it('is rebuilt and sent only where it changed', async () => {
    const { g, db, service, issues } = await tracker({ issues: 1000 });
    const live = vi.spyOn(service, 'live');
    const answers = await follow(db, g.Issue.query({ order: NEWEST }));
    const [onPatch, project] = [vi.spyOn(live.mock.calls[0][1], 'onPatch'), vi.spyOn(Projector.prototype, 'project')];
    await db.mutate(g.Issue.update(issues[500], { updated: new Date(1e9) }));
    await expect.poll(() => answers.at(-1)[0].uid).toBe(issues[500]);
    expect(project.mock.calls.flatMap(([, uids]) => [...uids]).length).toBeLessThan(200);
    expect(JSON.stringify(onPatch.mock.calls).length).toBeLessThan(400);
  });

  it("goes through an app's own decode, which may change its argument", async () => {
    const { g, db, projects } = await tracker();
    const query = g.Project.query({ select: { name: true } });
    const answers = await follow(db, {
      ...query,
      decode: (data) => new Set(data.nodes.splice(0).map(({ name }) => name)),
    });
    await db.mutate(g.Project.update(projects[0], { name: 'z' }));
    await expect.poll(() => answers).toEqual([new Set('abc'), new Set('zbc')]);
  });
});

describe('equal subscriptions', () => {
  it('share one run, but no object, and last until the last one stops', async () => {
    const { g, db, projects } = await tracker();
    const run = vi.spyOn(LiveQueryRunner.prototype, 'run');
    const stop = db.live(g.Project.query(), (rows) => rows.splice(1).forEach((row) => delete row.name));
    const answers = await follow(db, g.Project.query());
    expect(answers[0].map(({ name }) => name)).toEqual(['a', 'b', 'c']);
    stop();
    stop();
    await db.mutate(g.Project.update(projects[0], { name: 'z' }));
    await expect.poll(() => answers.at(-1).map(({ name }) => name)).toEqual(['z', 'b', 'c']);
    expect(run).toHaveBeenCalledTimes(2);
  });

  it('start with an answer that shows the writes before them', async () => {
    const { g, db, issues } = await tracker({ settings: { cacheBytes: 0 } });
    await db.compact();
    const query = g.Issue.query({ order: NEWEST, first: 1, select: { rank: true } });
    await follow(db, query);
    for (let rank = 10; rank < 15; rank++) {
      await db.mutate(g.Issue.update(issues.at(-1), { rank }));
      expect((await follow(db, query))[0]).toEqual([{ rank }]);
    }
  });

  it('have the same identity, proofs and kinds of value', async () => {
    const { db, projects, issues } = await tracker();
    const query = `{ q(func: uid(${projects[0]})) { Project.name } }`;
    const proofs = { [projects[0]]: `{ proof(func: uid(${issues[0]})) { proof: Issue.project { proof: uid } } }` };
    const allowed = [{ q: [{ 'Project.name': 'a' }] }];
    expect(await follow(db, query)).toEqual(allowed);
    expect(await follow(db.scoped(issues[0]), query, { proofs })).toEqual(allowed);
    await expect(follow(db.scoped(issues[0]), query)).rejects.toMatchObject({ code: 'forbidden' });
    await expect(follow(db.scoped(issues[1]), query, { proofs })).rejects.toMatchObject({ code: 'forbidden' });
    expect(db.scoped(issues[0])).toBe(db.scoped(issues[0]));
  });
});

it.each(INDEXES)("a list is not run again for another project's issue, with %s", async (_, indexes) => {
  const { g, db, projects, issues } = await tracker({ indexes, issues: 3000 });
  const answers = await follow(
    db,
    g.Issue.query({ where: { project: projects[0], status: 'open' }, order: NEWEST, first: 5 }),
  );
  const [run, asked] = ['run', 'onTransition'].map((name) => vi.spyOn(LiveQueryRunner.prototype, name));
  await db.mutate(g.Issue.update(issues[1], { updated: new Date(1e9) }));
  await db.mutate(g.Issue.insert({ project: projects[2], updated: new Date(2e9) }));
  await sleep(10);
  expect(run).not.toHaveBeenCalled();
  if (indexes.length) expect(asked).not.toHaveBeenCalled();
  await db.mutate(g.Issue.update(issues[1], { project: projects[0] }));
  await expect.poll(() => answers.at(-1)[0].uid).toBe(issues[1]);
});

it('live queries are told when another tab closes the handle, and not when the app does', async () => {
  const errors = [];
  const [closed, taken] = [await tracker(), await tracker()];
  for (const { g, db } of [closed, taken])
    await follow(db, g.Issue.count(), { onError: (error) => errors.push(error) });
  await closed.db.close();
  taken.service.onStoreEvent('versionchange');
  expect(errors).toMatchObject([{ code: 'closed', message: expect.stringContaining('another tab') }]);
});
