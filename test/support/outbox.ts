// A database that fills its outbox without any server, and the means to look into it.

import { migrationSteps } from '../../src/client/migrations.js';
import { nodesOfType } from '../../src/graph/compound.js';
import { finishWrite } from '../../src/mutation/finish.js';
import { WriteContext } from '../../src/mutation/write-context.js';
import { applyChanges } from '../../src/sync/apply-changes.js';
import { nodeId } from '../../src/sync/node-keys.js';
import { changesOf, scanOutbox, writeOf } from '../../src/sync/outbox.js';
import { readRecords } from '../../src/sync/read-records.js';
import { MemoryStore, openStore } from './engine.js';

/** Takes `store`, `startsSync`, `migrations`, and the options of `openStore`. */
export async function openOutbox(g, { store = new MemoryStore(), startsSync = true, migrations, ...options } = {}) {
  const { db, service } = await openStore(store, { typed: g.$import, ...options });
  const { schema, problems } = g.$sync;
  const steps = migrationSteps({ migrations, version: options.version, typed: g, warn() {}, onProgress: undefined });
  const app = { schema: g.$tree, required: g.$migration.required, isVersioned: true, synced: { schema, problems } };
  try {
    await service.declare({ ...app, startsSync }, steps);
  } catch (error) {
    await db.close();
    throw error;
  }
  const { core } = service;
  const reading =
    (work) =>
    (...args) =>
      core.read(core.task(), (graph) => work(graph, ...args));
  return {
    db,
    store,
    service,

    /** The writes in the outbox, with their changes unpacked. */
    writes: reading(async (graph, afterPosition = 0) => {
      const writes = [];
      for await (const record of scanOutbox(graph, afterPosition))
        writes.push({ ...writeOf(record), position: record.position, changes: changesOf(record) });
      return writes;
    }),

    /** Applies writes as a server would, and fails if one is rejected or overwrites anything unseen. */
    async apply(writes) {
      for (const { changes, ifUnchanged } of writes) {
        const execute = async (draft) => {
          const context = new WriteContext(draft, core.journal.uids);
          const { lost } = await applyChanges(context, schema, changes, { ifUnchanged });
          if (lost.length) throw new Error(`Overwrote ${JSON.stringify(lost)}`);
          await finishWrite(draft);
        };
        await core.writer.submit({ task: core.task(), execute });
      }
    },

    /** The synced facts by node, in a form that does not depend on uids or on the text of positions. */
    contents: reading(async (graph) => {
      const contents = {};
      for (const type of schema.types) {
        for (const record of await readRecords(graph, schema, await nodesOfType(graph, type.name))) {
          const fields = type.fields.filter(({ name }) => record.fields[name]);
          contents[nodeId(record)] = Object.fromEntries(fields.map((one) => [one.name, comparable(one, record)]));
        }
      }
      return contents;
    }),
  };
}

function comparable({ name, ordered }, { fields }) {
  if (!ordered) return fields[name].map((fact) => JSON.stringify(fact)).sort();
  const positionOf = ({ facets }) => facets._position[1];
  return fields[name].toSorted((a, b) => (positionOf(a) < positionOf(b) ? -1 : 1)).map(({ value }) => nodeId(value));
}

/** Each write as one line, such as `create Note n1; set Note n1 body "Tea"`. */
export function linesOf(writes) {
  const textOf = (value) => (typeof value === 'string' ? JSON.stringify(value) : value && nodeId(value));
  const wordsOf = ({ op, type, key, field, lang, value, before, isDefault }) =>
    [
      op,
      type,
      key,
      field,
      lang && `@${lang}`,
      textOf(value),
      before && `before ${textOf(before)}`,
      isDefault && 'by default',
    ]
      .filter(Boolean)
      .join(' ');
  return writes.map(({ changes }) => changes.map(wordsOf).join('; '));
}
