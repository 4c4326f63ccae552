// Keeping compound indexes in step with the facts, and building them from the facts that are already there.

import { TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import { nodesOfType, readField, readyIndexesOf, typesOf, type ResolvedIndex } from '../graph/compound.js';
import type { Graph } from '../graph/graph.js';
import { sameTokens } from '../indexes/compound.js';
import type { FieldCodec } from '../indexes/sorted/contract.js';
import { cutKey, MISSING } from '../indexes/sorted/keys.js';
import { PostingWriter } from '../posting/posting-writer.js';
import { NO_UIDS, unionAll, type Uids } from '../posting/uids.js';
import type { BuildHooks } from './build-derived.js';
import { changedNodes, type Draft, type UniqueKeys } from './draft.js';

/** Keys are made for this many nodes at a time, which bounds their memory and the time between two pauses. */
const NODES_PER_STEP = 20_000;

/** Some nodes of a type in one state, and the tokens of their fields by predicate name. */
interface Rows {
  readonly nodes: Uids;
  readonly tokens: ReadonlyMap<string, readonly string[]>;
}

/** The reads of the tokens that are under way, by predicate name. */
type Reads = Map<string, Promise<[string, string[]]>>;

const NO_ROWS: Rows = { nodes: NO_UIDS, tokens: new Map() };

/**
 * Brings the compound indexes up to date with the edits so far. `finishWrite` does so, and a write that looks its own
 * nodes up in such an index calls this first.
 */
export async function updateCompoundIndexes(draft: Draft): Promise<void> {
  const write = draft.unfinished;
  const byType = readyIndexesOf(draft.catalog);
  if (!write || !byType.size) return;
  const { graph: before, changes: done } = write.indexed;
  const after = draft.graph;
  const changes = write.changes.slice(done);
  const isChanged = (field: string) => changes.some(({ predicate }) => predicate === field);
  const retyped = changedNodes(changes, TYPE_PREDICATE);
  const [oldTypes, types] = await Promise.all([typesOf(before, retyped), typesOf(after, retyped)]);
  for (const [type, all] of byType) {
    const indexes =
      types.has(type) || oldTypes.has(type) ? all : all.filter(({ entry }) => entry.fields.some(isChanged));
    if (!indexes.length) continue;
    const fields = new Set([TYPE_PREDICATE, ...indexes.flatMap(({ entry }) => entry.fields)]);
    const changed = unionAll([...fields].map((field) => changedNodes(changes, field)));
    for (let start = 0; start < changed.length; start += NODES_PER_STEP) {
      const nodes = changed.subarray(start, start + NODES_PER_STEP);
      const [old, current] = await readBothRows(before, after, type, indexes, nodes);
      if (!old.nodes.length && !current.nodes.length) continue;
      for (const index of indexes) {
        write.uniqueKeys.push(...writeKeys(draft, index, old, current));
        if (nodes.length > 1000 && after.task.shouldYield) await after.task.yield();
      }
    }
  }
  write.indexed = { graph: draft.graph, changes: write.changes.length };
}

/** Fills an index, whose run must be empty. For a unique one, `check` is given the keys of each step. */
export async function buildCompoundIndex(
  draft: Draft,
  index: ResolvedIndex,
  hooks: BuildHooks & { check?(keys: UniqueKeys): Promise<void> } = {},
): Promise<void> {
  const all = await nodesOfType(draft.graph, index.type);
  for (let start = 0; start < all.length; start += NODES_PER_STEP) {
    const nodes = all.subarray(start, start + NODES_PER_STEP);
    const rows = await rowsOf(nodes, startReads(draft.graph, [index], nodes));
    for (const keys of writeKeys(draft, index, NO_ROWS, rows)) await hooks.check?.(keys);
    hooks.onProgress?.(start + nodes.length, all.length);
    await (hooks.spill?.() ?? draft.graph.task.yield());
  }
}

/** The rows before and after a write. A field that the write left alone is read once, if the nodes are the same. */
async function readBothRows(before: Graph, after: Graph, type: string, indexes: readonly ResolvedIndex[], among: Uids) {
  const [oldNodes, nodes] = await Promise.all([nodesOfType(before, type, among), nodesOfType(after, type, among)]);
  const oldReads = startReads(before, indexes, oldNodes);
  const areSame = oldNodes.length === nodes.length && oldNodes.every((uid, row) => uid === nodes[row]);
  const kept = areSame ? [...oldReads].filter(([field]) => isUnchanged(before, after, field)) : [];
  return Promise.all([rowsOf(oldNodes, oldReads), rowsOf(nodes, startReads(after, indexes, nodes, new Map(kept)))]);
}

function isUnchanged(before: Graph, after: Graph, field: string): boolean {
  const predicate = after.predicate(field);
  if (!predicate || predicate !== before.predicate(field)) return false;
  const stateIn = (graph: Graph) =>
    (predicate.type === 'uid' ? graph.edges(predicate) : graph.column(predicate).run).state;
  return stateIn(before) === stateIn(after);
}

/** Starts to read the tokens of each field that is not yet among the `reads`. */
function startReads(graph: Graph, indexes: readonly ResolvedIndex[], nodes: Uids, reads: Reads = new Map()): Reads {
  for (const { predicates, layout } of nodes.length ? indexes : []) {
    for (const [field, predicate] of predicates.entries()) {
      if (!reads.has(predicate.name))
        reads.set(predicate.name, readTokens(graph, predicate, layout.codecs[field], nodes));
    }
  }
  return reads;
}

async function rowsOf(nodes: Uids, reads: Reads): Promise<Rows> {
  return { nodes, tokens: new Map(await Promise.all(reads.values())) };
}

async function readTokens(graph: Graph, field: Predicate, codec: FieldCodec, nodes: Uids): Promise<[string, string[]]> {
  // In a rebase, the earlier state has its own id for the predicate, or an earlier declaration, or none.
  const own = graph.predicate(field.name);
  if (!own || !sameTokens(own, field)) return [field.name, Array.from(nodes, () => MISSING)];
  const values = await readField(graph, own, nodes);
  return [field.name, values.map((held) => (held.length ? codec.token(held[0]) : MISSING))];
}

/** Moves the nodes from their old keys to their current ones. Returns the keys that have to be checked for uniqueness. */
function writeKeys(draft: Draft, index: ResolvedIndex, old: Rows, current: Rows): UniqueKeys[] {
  const { fields, unique } = index.entry;
  const [oldTokens, tokens] = [old, current].map((rows) => fields.map((field) => rows.tokens.get(field) ?? []));
  const out = new PostingWriter<string>(old.nodes.length + current.nodes.length);
  const keys: string[] = [];
  let i = 0;
  for (let row = 0; row < current.nodes.length; row++) {
    const uid = current.nodes[row];
    for (; i < old.nodes.length && old.nodes[i] < uid; i++) out.delete(keyAt(oldTokens, i), old.nodes[i]);
    const key = keyAt(tokens, row);
    const oldKey = old.nodes[i] === uid ? keyAt(oldTokens, i++) : undefined;
    // A key that stays may still hide a change of value, since it may be cut or collated.
    if (unique && tokens.every((field) => field[row] !== MISSING)) keys.push(key);
    if (key === oldKey) continue;
    if (oldKey !== undefined) out.delete(oldKey, uid);
    out.set(key, uid);
  }
  for (; i < old.nodes.length; i++) out.delete(keyAt(oldTokens, i), old.nodes[i]);
  if (out.size) draft.apply([{ run: index.run, clear: false, segment: out.finish() }]);
  return keys.length ? [{ index, keys }] : [];
}

function keyAt(tokens: readonly (readonly string[])[], row: number): string {
  let key = tokens[0][row];
  for (let field = 1; field < tokens.length; field++) key += tokens[field][row];
  return cutKey(key);
}
