// Random writes of every kind, from two tabs, against a model that checks each rule on the whole of its plain data.

import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { id, int, many, one, oneOf, schema, string } from '../../../../src/typed/index.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { seeded } from '../../../support/random.js';

const SEEDS = Array.from({ length: Number(process.env.POCKETGRAPH_SEEDS ?? 2) }, (_, i) => i + 1);
const STEPS = 200;

const g = schema(
  {
    Project: { id: id(), parent: one('Project').acyclic().onDelete('cascade') },
    Issue: {
      key: string().key(),
      title: string().collate(),
      number: int(),
      status: oneOf('todo', 'done'),
      project: one('Project').onDelete('cascade'),
      blocker: one('Issue').onDelete('restrict'),
      twins: many('Issue').onDelete('cascade'),
      related: one('Issue'),
    },
  },
  {
    Issue: {
      unique: [
        ['project', 'number'],
        ['status', 'title'],
      ],
      indexes: [['related', 'status', 'number']],
    },
  },
);
const TARGETS = { parent: 'Project', project: 'Project', blocker: 'Issue', twins: 'Issue', related: 'Issue' };
const FIELDS = { Project: ['parent'], Issue: ['title', 'number', 'status', 'project', 'blocker', 'twins', 'related'] };
const targetsOf = (node, field) => [node[field] ?? []].flat();

/** The nodes after a write that changes some and removes others, and the codes of the rules that it breaks. */
function modelWrite(before, { changed = {}, removed = [], keepsIncoming = false }) {
  const nodes = structuredClone(before);
  for (const [uid, patch] of Object.entries(changed)) nodes[uid] = { ...nodes[uid], ...patch };
  const gone = new Set(removed);
  for (const uid of gone) {
    for (const [other, node] of Object.entries(nodes)) {
      if (['parent', 'project', 'twins'].some((field) => targetsOf(node, field).includes(uid))) gone.add(other);
    }
  }
  for (const uid of gone) delete nodes[uid];
  const broken = new Set();
  const seen = new Set();
  const once = (...values) => values.includes(null) || seen.size < seen.add(JSON.stringify(values)).size;
  for (const [uid, node] of Object.entries(nodes)) {
    if (gone.has(node.related) && !(keepsIncoming && removed.includes(node.related))) node.related = null;
    if (gone.has(node.blocker)) broken.add('invalid-mutation');
    for (let at = node.parent, steps = 0; at && steps < 100; at = nodes[at].parent, steps++)
      if (at === uid) broken.add('invalid-value');
    if (node.type !== 'Issue') continue;
    if (node.status === 'dnoe' || !node.key || (before[uid] && before[uid].key !== node.key))
      broken.add('invalid-value');
    const areUnique = [once('key', node.key), once(node.project, node.number), once(node.status, node.title)];
    if (areUnique.includes(false)) broken.add('not-unique');
  }
  return { nodes, broken };
}

function randomPatch(random, nodes, type, share) {
  const uidOf = (target) => random.pick(Object.keys(nodes).filter((uid) => nodes[uid].type === target)) ?? null;
  const valueOf = {
    title: () => `${random.pick(['a', 'A', 'á', 'x'.repeat(300)])}${random.int(4)}`,
    number: () => random.int(5),
    status: () => (random.chance(0.1) ? 'dnoe' : random.pick(['todo', 'done'])),
    twins: () => (random.chance(0.3) ? targetsOf({ twins: uidOf('Issue') }, 'twins') : []),
    blocker: () => (random.chance(0.3) ? uidOf('Issue') : null),
  };
  const fields = FIELDS[type].filter(() => type === 'Project' || random.chance(share));
  const entries = fields.map((field) => [
    field,
    field !== 'twins' && random.chance(0.2) ? null : (valueOf[field] ?? (() => uidOf(TARGETS[field])))(),
  ]);
  return Object.fromEntries(entries);
}

function nquads(subject, type, patch) {
  return Object.entries(patch).flatMap(([field, value]) =>
    [value ?? []].flat().map((item) => `${subject} <${type}.${field}> ${TARGETS[field] ? `<${item}>` : `"${item}"`} .`),
  );
}

/** A write as the model sees it, and a function that makes it. One that inserts resolves to the new uid. */
function randomWrite(random, nodes) {
  const uids = Object.keys(nodes);
  const way = random.pick(['typed', 'dql']);
  if (uids.length < 4 || random.chance(0.4)) {
    const type = random.chance(0.3) ? 'Project' : 'Issue';
    const patch = randomPatch(random, nodes, type, 1);
    if (type === 'Issue') patch.key = random.chance(0.05) ? null : `k${random.int(150)}`;
    const text = [`_:new <dgraph.type> "${type}" .`, ...nquads('_:new', type, patch)].join('\n');
    const run = async (db) =>
      way === 'typed' ? db.mutate(g[type].insert(patch)) : (await db.mutate(`{ set {\n${text}\n} }`)).uids.new;
    return { changed: { new: { type, ...patch } }, run, text };
  }
  const uid = random.pick(uids);
  const { type } = nodes[uid];
  if (random.chance(0.25)) {
    const run = (db) => db.mutate(way === 'typed' ? g[type].remove(uid) : `{ delete { <${uid}> * * . } }`);
    return { removed: [uid], keepsIncoming: way === 'dql', run };
  }
  const patch = randomPatch(random, nodes, type, 0.3);
  if (type === 'Issue' && random.chance(0.15)) patch.key = random.pick([nodes[uid].key, 'other', null]);
  const deletes = Object.keys(patch).map((field) => `<${uid}> <${type}.${field}> * .`);
  const text = `{ delete {\n${deletes.join('\n')}\n} set {\n${nquads(`<${uid}>`, type, patch).join('\n')}\n} }`;
  return {
    changed: { [uid]: patch },
    run: (db) => db.mutate(way === 'typed' || !deletes.length ? g[type].update(uid, patch) : text),
  };
}

async function dump(db) {
  const selection = Object.entries(FIELDS).flatMap(([type, fields]) =>
    fields.map((field) => `${field}: ${type}.${field}${TARGETS[field] ? ' { uid }' : ''}`),
  );
  const { q } = await db.query(
    `{ q(func: has(dgraph.type)) { uid type: dgraph.type id: Project.id key: Issue.key ${selection.join(' ')} } }`,
  );
  const ids = Object.fromEntries(q.flatMap(({ uid, type, id }) => (type[0] === 'Project' ? [[uid, id]] : [])));
  const nodes = q.map(({ uid, type: [type], key, ...stored }) => {
    const valueOf = (field) =>
      field === 'twins' ? (stored.twins ?? []).map((twin) => twin.uid) : (stored[field]?.uid ?? stored[field] ?? null);
    return [
      uid,
      { type, ...(key && { key }), ...Object.fromEntries(FIELDS[type].map((field) => [field, valueOf(field)])) },
    ];
  });
  return { nodes: Object.fromEntries(nodes), ids };
}

test.each(SEEDS)('the rules hold for every writer in two tabs (seed %d)', async (seed) => {
  const random = seeded(seed);
  const store = new MemoryStore();
  const tabs = [await openStore(store, { tuning: TINY }), await openStore(store, { tuning: TINY })];
  // The second tab never sees the typed schema.
  await tabs[0].service.ensureSchema(g.$tree);
  let nodes = {};
  let ids = {};
  const outcomes = new Set();
  for (let step = 0; step < STEPS; step++) {
    const { db } = random.pick(tabs);
    const write = randomWrite(random, nodes);
    const expected = modelWrite(nodes, write);
    const way = random.pick(['plain', 'plain', 'transaction', write.text ? 'import' : 'plain']);
    const run = async () => {
      if (way === 'transaction') return db.transaction(write.run);
      return way === 'import' ? db.import(write.text, { format: 'rdf', keepUids: true }) : write.run(db);
    };
    const error = await run().then(
      () => undefined,
      (reason) => reason,
    );
    if (expected.broken.size) expect([...expected.broken], `step ${step}: ${error?.message}`).toContain(error?.code);
    else expect(error, `step ${step}`).toBeUndefined();
    outcomes.add(error?.code);

    const reader = random.pick(tabs);
    await reader.service.refresh();
    const stored = await dump(reader.db);
    if (!error) {
      const { new: inserted, ...others } = expected.nodes;
      nodes = inserted ? { ...others, [Object.keys(stored.nodes).find((uid) => !nodes[uid])]: inserted } : others;
    }
    expect(stored.nodes, `step ${step}`).toEqual(nodes);
    for (const [uid, value] of Object.entries(stored.ids))
      expect(value).toEqual(ids[uid] ?? expect.stringMatching(/^\w{26}$/));
    ids = stored.ids;

    if (step % 20 === 19) expect((await reader.db.check()).problems).toEqual([]);
    if (step % 70 === 69)
      await reader.db.import(await buffer(reader.db.export({ format: 'backup' })), { replace: true });
  }
  expect(outcomes).toEqual(new Set([undefined, 'not-unique', 'invalid-value', 'invalid-mutation']));
  for (const { db } of tabs) await db.close();
});
