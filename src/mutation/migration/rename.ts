// Renaming, replacing and dropping fields and types, on a migration's draft.

import { GraphError } from '../../base/errors.js';
import { fromJsonText } from '../../base/json-text.js';
import { checkPredicateName } from '../../dql/check-schema.js';
import type { Schema } from '../../dql/schema-tree.js';
import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import { nodesOfType } from '../../graph/compound.js';
import { readFactsKeepingUnconverted } from '../../graph/facts.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { describeValue } from '../../values/convert.js';
import { convertsLosslessly } from '../../values/lossless.js';
import { formatUid, type Value } from '../../values/value.js';
import { setTypes } from '../alter-types.js';
import { dropPredicate, dropType, hasFacts } from '../alter.js';
import { applyEdits } from '../apply.js';
import type { AlterHooks } from '../build-derived.js';
import type { Draft } from '../draft.js';
import { Edits } from '../edits.js';
import { finishWrite } from '../finish.js';
import { refuseSeveralValues } from './fit.js';

/** The nodes of a type are changed this many at a time, so that the draft can spill in between. */
const NODES_PER_STEP = 10_000;

/** Only the catalog changes, since stored data refers to a predicate by its id. */
export async function renamePredicate(draft: Draft, from: string, to: string): Promise<void> {
  for (const name of [from, to]) checkName(name);
  const [source, target] = [from, to].map((name) => draft.catalog.predicates.get(name));
  if (!source || source === target) return;
  if (target && (await hasFacts(draft.graph, target))) throw inUse(from, to, 'm.each can merge the two');
  dropField(draft, to);
  draft.setState({ catalog: draft.catalog.withRenamedPredicate(source, to) });
}

/** Renames the type on each of its nodes, and the predicates that are named after it. */
export async function renameType(draft: Draft, from: string, to: string, wanted: Schema, hooks: AlterHooks) {
  checkName(to);
  if (from === to) return;
  if ((await nodesOfType(draft.graph, to)).length) throw inUse(from, to, 'm.mutate can move the nodes over');
  for (const name of fieldsNamedAfter(draft, from, wanted))
    await renamePredicate(draft, name, to + name.slice(from.length));
  const fields = draft.catalog.types.get(from)?.fields ?? [];
  // Its key and its compound indexes come back with the app's schema.
  dropType(draft, from);
  setTypes(draft, new Map(draft.catalog.types).set(to, { name: to, fields }));
  await editNodesOf(draft, from, hooks, (edits, node) => {
    edits.of(TYPE_PREDICATE).delete(node, { type: 'string', value: from });
    edits.of(TYPE_PREDICATE).set(node, { type: 'string', value: to });
  });
}

/** Drops a predicate with its data, and takes it out of every type. */
export function dropField(draft: Draft, name: string): void {
  dropPredicate(draft, name);
  const types = [...draft.catalog.types.values()].map((type) => {
    const fields = type.fields.filter((field) => field !== name && field !== `~${name}`);
    return [type.name, { ...type, fields }] as const;
  });
  setTypes(draft, new Map(types));
}

/**
 * Removes a type with its nodes, and the predicates that are named after it. The other types keep all their nodes: edges
 * to these go whatever their delete rules, and a node with several types only loses this one.
 */
export async function dropTypeWithNodes(draft: Draft, type: string, wanted: Schema, hooks: AlterHooks): Promise<void> {
  dropType(draft, type);
  for (const name of fieldsNamedAfter(draft, type, wanted)) dropField(draft, name);
  const ruled = draft.graph.predicates().filter(({ onDelete }) => onDelete);
  for (const predicate of ruled) draft.define({ ...predicate, onDelete: undefined });
  await editNodesOf(draft, type, hooks, (edits, node, typeCount) => {
    if (typeCount > 1) edits.of(TYPE_PREDICATE).delete(node, { type: 'string', value: type });
    else edits.removed.push(node);
  });
  // Deleting edges changes nothing else in a predicate's entry.
  for (const predicate of ruled) draft.define(predicate);
}

/** Puts `from` in the place of `to`. The values that are still in `to` move over, unless one would change. */
export async function replacePredicate(draft: Draft, from: string, to: string): Promise<void> {
  const [fresh, old] = [from, to].map((name) => draft.catalog.predicates.get(name));
  if (fresh && old) await copyValues(draft, old, fresh);
  dropField(draft, to);
  await renamePredicate(draft, from, to);
}

async function copyValues(draft: Draft, old: Predicate, fresh: Predicate): Promise<void> {
  const { graph } = draft;
  const leftOut = (what: string) => {
    const message = `${old.name} became ${fresh.type}, but ${what} was given no new value. Give it one, or null.`;
    return new GraphError('invalid-value', message, { field: old.name });
  };
  for await (const { segment, firstKey } of graph.edges(old).scan())
    throw leftOut(`the edge of ${formatUid(segment.keys[firstKey])}`);
  if (old.list && !fresh.list) await refuseSeveralValues(graph, old);
  if (old.lang && !fresh.lang) draft.define({ ...fresh, lang: true });
  for (const { run, lang } of graph.columns(old)) {
    for await (const { segment, from, to } of run.iterate(VALUES_KEY)) {
      const edits = new Edits();
      for (let at = from; at < to; at++) {
        for (const { value: stored, facets } of readFactsKeepingUnconverted(old, segment, at)) {
          const value = old.json && !fresh.json ? unquoted(stored) : stored;
          if (fresh.type === 'uid' || !convertsLosslessly(value, fresh.type))
            throw leftOut(`${describeValue(value).replace(/^The/, 'the')} of ${formatUid(segment.uids[at])}`);
          edits.of(fresh.name).set(segment.uids[at], value, lang, facets);
        }
      }
      await applyEdits(draft, edits);
      await finishWrite(draft);
    }
  }
}

/** The string that a JSON text stands for. The text of any other JSON value stays as it is. */
function unquoted(value: Value): Value {
  const parsed = fromJsonText(value.value);
  return typeof parsed === 'string' ? { type: 'string', value: parsed } : value;
}

type NodeEdit = (edits: Edits, node: number, typeCount: number) => void;

async function editNodesOf(draft: Draft, type: string, hooks: AlterHooks, edit: NodeEdit) {
  const nodes = await nodesOfType(draft.graph, type);
  for (let start = 0; start < nodes.length; start += NODES_PER_STEP) {
    const edits = new Edits();
    const batch = nodes.subarray(start, start + NODES_PER_STEP);
    const predicate = draft.graph.predicate(TYPE_PREDICATE);
    const types = predicate ? await draft.graph.column(predicate).values(batch) : [];
    for (const [i, own] of types.entries()) edit(edits, batch[i], own.length);
    await applyEdits(draft, edits);
    await finishWrite(draft);
    hooks.onProgress?.(TYPE_PREDICATE, Math.min(nodes.length, start + NODES_PER_STEP), nodes.length);
    await hooks.spill?.();
  }
}

/** It leaves out those that another type of the app's schema uses, through `.predicate()`. */
function fieldsNamedAfter({ catalog }: Draft, type: string, wanted: Schema): string[] {
  const adopted = new Set(wanted.types.flatMap(({ name, fields }) => (name === type ? [] : fields)));
  return [...catalog.predicates.keys()].filter((name) => name.startsWith(`${type}.`) && !adopted.has(name));
}

function checkName(name: string): void {
  if (/^dgraph(\.|$)/i.test(name)) throw new GraphError('invalid-schema', `${name} is a reserved name.`);
  checkPredicateName(name);
}

function inUse(from: string, to: string, advice: string): GraphError {
  return new GraphError('invalid-schema', `${from} cannot be renamed to ${to}, which has data of its own. ${advice}.`);
}
