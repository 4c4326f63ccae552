// A mutation request as the body of `/mutate`, which is either all JSON or all N-Quads.

import { GraphError } from '../../base/errors.js';
import { DEFAULT_LIMITS } from '../../base/limits.js';
import { alternatives, excerpt } from '../../base/wording.js';
import type { Changes, MutateRequest } from '../../contract/service.js';
import { inVariables } from '../../dql/calls.js';
import { canonicalUid } from '../../dql/canonical.js';
import type { Mutation, Nquad } from '../../dql/mutation-tree.js';
import { mutationVariables, parseCondition, parseMutationBlock } from '../../dql/parse-mutation.js';
import { readNquads } from '../../dql/parse-nquads.js';
import { printCondition, printMutation } from '../../dql/print-nquads.js';
import type { Block, DataQuery } from '../../dql/tree.js';
import { filterVariables } from '../../dql/variable-refs.js';
import { checkVariables } from '../../dql/variables.js';
import { definedIn, printForDgraph, toTree, usingAllVariables } from '../read/adapt-query.js';
import { refuseCrashingMath } from '../read/check-math.js';
import { schemaFor } from '../read/check-readable.js';
import type { ServerView } from '../view.js';
import { uidsIn } from '../read/answers.js';
import type { HttpBody } from '../endpoint.js';
import { JsonWriter } from './json-writer.js';
import { removalAsJson, removalsOf, type Removal } from './removal.js';
import { unsupported } from '../unsupported.js';

export interface DgraphWrite {
  /** Absent when there is nothing to change. Given a marker, the body makes that blank node too. */
  readonly body?: (marker?: Marker) => HttpBody;
  /** The caller's own query, whose answer is part of the result. */
  readonly query?: DataQuery;
}

/** A blank node with nothing but a type. */
export interface Marker {
  readonly name: string;
  readonly type: string;
}

/** One set of changes, with its removals spelt out and its condition parsed. */
interface ChangeSet extends Pick<Mutation, 'condition'> {
  readonly changes: Changes;
  readonly removals: Removal[];
}

const NO_QUERY: DataQuery = { kind: 'query', blocks: [] };
const CHANGES = ['set', 'delete', 'setNquads', 'delNquads', 'remove', 'cond', 'keepFacets'];

/** `view` is read only for a removal, for `math`, or for an array of numbers, which may be a vector. */
export async function prepareWrite(request: string | MutateRequest, view: ServerView): Promise<DgraphWrite> {
  if (typeof request === 'string') {
    const { query, mutations } = parseMutationBlock(request, DEFAULT_LIMITS);
    checkVariables(query ?? NO_QUERY, mutations.flatMap(mutationVariables));
    await refuseCrashingMath(view, query ?? NO_QUERY);
    return { query, body: asNquads(query ?? NO_QUERY, mutations) };
  }
  const all = changesOf(request);
  const query = queryOf(request);
  if (!all.length && !query && !request.mutations) {
    throw new GraphError('invalid-mutation', 'The request has nothing to do. Give set, delete or remove.');
  }
  const hasNquads = all.some(({ setNquads, delNquads }) => setNquads || delNquads);
  if (hasNquads && all.some((changes) => changes.set ?? changes.delete)) {
    throw unsupported('JSON and N-Quads in one request', 'Use one of them, or two calls in a transaction.');
  }
  const tree = query ?? NO_QUERY;
  await refuseCrashingMath(view, tree);
  const changeSets: ChangeSet[] = [];
  const removed: string[] = [];
  for (const changes of all) {
    const { uids, variables } = nodesIn(listOf(changes.remove));
    const condition = changes.cond ? parseCondition(changes.cond, DEFAULT_LIMITS) : undefined;
    const removals = await removalsOf(view, uids.concat(await nodesOf(view, tree, variables)));
    changeSets.push({ changes, condition, removals });
    removed.push(...variables);
  }
  if (!hasNquads) return { query, body: await asJson(tree, changeSets, removed, view) };
  const mutations = changeSets.map(toMutation);
  checkVariables(tree, [...removed, ...mutations.flatMap(mutationVariables)]);
  return { query, body: asNquads(tree, mutations, removed.length > 0) };
}

/** Sorts the entries of `remove`, each a uid or `uid(variable)`. */
function nodesIn(entries: readonly unknown[]): { uids: string[]; variables: string[] } {
  const [uids, variables]: string[][] = [[], []];
  for (const entry of entries) {
    const text = typeof entry === 'string' ? entry : '';
    const variable = /^uid\(\s*([\w.-]+)\s*\)$/.exec(text)?.[1];
    const uid = canonicalUid(text);
    if (variable) variables.push(variable);
    else if (uid) uids.push(uid);
    else throw new GraphError('invalid-mutation', 'remove takes uids such as "0x2a", or "uid(variable)".');
  }
  return { uids, variables };
}

async function nodesOf(view: ServerView, query: DataQuery, variables: string[]): Promise<string[]> {
  if (!variables.length) return [];
  const block: Block = { name: '_removed', func: inVariables(...variables), fields: [{ kind: 'uid' }] };
  const whole = usingAllVariables({ ...query, blocks: [...query.blocks, block] });
  checkVariables(whole);
  await schemaFor(view, whole, { isFresh: true });
  return uidsIn((await view.read(whole))._removed);
}

function changesOf(request: MutateRequest): Changes[] {
  const { query: _query, vars: _vars, mutations = [], ...own } = request;
  const all = Array.isArray(mutations)
    ? [...(Object.keys(own).length ? [own] : []), ...(mutations as Changes[])]
    : [undefined];
  if (own.cond && Object.values(own).filter((member) => member !== undefined && member !== null).length === 1) {
    throw new GraphError('invalid-mutation', 'Each of "mutations" takes its own "cond".');
  }
  return all.map((changes) => {
    if (typeof changes === 'object' && changes && Object.keys(changes).every((key) => CHANGES.includes(key)))
      return changes;
    throw new GraphError('invalid-mutation', `A mutation is an object with ${alternatives(CHANGES)}.`);
  });
}

function queryOf({ query, vars }: MutateRequest): DataQuery | undefined {
  const tree = query ? toTree(query, vars) : undefined;
  if (tree?.kind === 'schema')
    throw new GraphError('invalid-query', 'The query of an upsert cannot ask for the schema.');
  return tree;
}

function listOf(items: unknown): unknown[] {
  return items === undefined || items === null ? [] : [items].flat();
}

function toMutation({ changes, removals, condition }: ChangeSet): Mutation {
  const [set, deletes]: Nquad[][] = [[], [...removals]];
  readNquads(changes.setNquads ?? '', (nquad) => set.push(nquad));
  readNquads(changes.delNquads ?? '', (nquad) => deletes.push(nquad));
  return { condition, set, delete: deletes };
}

/** `hasUnused` is set if the query defines variables that no mutation names. */
function asNquads(query: DataQuery, mutations: readonly Mutation[], hasUnused = false): DgraphWrite['body'] {
  for (const mutation of mutations) for (const nquad of [...mutation.set, ...mutation.delete]) checkFacets(nquad);
  const texts = mutations.filter((mutation) => mutation.set.length || mutation.delete.length).map(printMutation);
  if (!texts.length) return undefined;
  const used = hasUnused || texts.length < mutations.length ? usingAllVariables(query) : query;
  const head = query.blocks.length ? printForDgraph(used) : undefined;
  return (marker) => {
    const all = marker ? [...texts, `{ set { _:${marker.name} <dgraph.type> "${marker.type}" . } }`] : texts;
    // Only an upsert block can hold several mutations, and it must have a query.
    const text = head || all.length > 1 ? upsert(head ?? '{ var(func: uid(0x1)) { uid } }', all) : all[0];
    return { type: 'application/rdf', text };
  };
}

/** A facet's key, and a value that is not text, are sent without quotes, where Dgraph would read these as syntax. */
export function checkFacets({ predicate, facets = [] }: Nquad): void {
  for (const { key, text, type } of facets) {
    if (/[{}]/.test(key)) throw unsupported(`the facet key ${key} in N-Quads`, `Write ${predicate} as JSON.`);
    if (type !== 'string' && /[^\w :.+-]/.test(text)) {
      throw new GraphError(
        'invalid-value',
        `${predicate}|${key}: ${excerpt(text)} is not a ${type}. Put text in quotes.`,
      );
    }
  }
}

function upsert(query: string, mutations: string[]): string {
  const queryBlock = query.startsWith('{') ? `query ${query}` : query;
  return `upsert {\n${queryBlock}\n${mutations.map((text) => `mutation ${text}\n`).join('')}}`;
}

async function asJson(
  query: DataQuery,
  changeSets: ChangeSet[],
  removed: string[],
  view: ServerView,
): Promise<DgraphWrite['body']> {
  const defined = new Set(definedIn(query));
  const writer = new JsonWriter(defined);
  let mutations = changeSets.flatMap((changeSet) => jsonMutation(changeSet, writer));
  const tested = changeSets.flatMap(({ condition }) => filterVariables(condition));
  checkVariables(query, [...writer.references, ...tested, ...removed]);
  if (!mutations.length) return undefined;
  const used = removed.length || mutations.length < changeSets.length ? usingAllVariables(query) : query;
  const head = query.blocks.length ? `"query":${JSON.stringify(printForDgraph(used))},` : '';
  if (writer.numberArrays.size) {
    const vectors = (await view.schema(true)).predicates.filter(({ type }) => type === 'float32vector');
    const informed = new JsonWriter(defined, new Set(vectors.map(({ name }) => name)));
    mutations = changeSets.flatMap((changeSet) => jsonMutation(changeSet, informed));
  }
  return (marker) => {
    const all = marker ? [...mutations, `"set":{"uid":"_:${marker.name}","dgraph.type":"${marker.type}"}`] : mutations;
    const rest = all.length === 1 ? all[0] : `"mutations":[${all.map((text) => `{${text}}`).join()}]`;
    return { type: 'application/json', text: `{${head}${rest}}` };
  };
}

/** The members of one mutation, without braces; or nothing if it is empty, which Dgraph would refuse. */
function jsonMutation({ changes, removals, condition }: ChangeSet, writer: JsonWriter): string[] {
  const sections = { set: listOf(changes.set), delete: [...removals.map(removalAsJson), ...listOf(changes.delete)] };
  const members = Object.entries(sections).flatMap(([key, objects]) => {
    if (objects.some((object) => typeof object !== 'object' || !object)) {
      throw new GraphError('invalid-mutation', `${key} takes an object, or an array of objects.`);
    }
    return objects.length ? [`"${key}":${writer.write(objects, key, key === 'delete')}`] : [];
  });
  if (!members.length) return [];
  return [(condition ? [`"cond":${JSON.stringify(printCondition(condition))}`, ...members] : members).join()];
}
