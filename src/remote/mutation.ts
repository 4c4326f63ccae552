// A mutation request as the body of `/mutate`, which is either all JSON or all N-Quads.

import { GraphError } from '../base/errors.js';
import { DEFAULT_LIMITS } from '../base/limits.js';
import { alternatives, excerpt } from '../base/wording.js';
import type { Changes, MutateRequest } from '../contract/service.js';
import { inVariables } from '../dql/calls.js';
import type { Mutation, MutationBlock, Nquad } from '../dql/mutation-tree.js';
import { mutationVariables, parseCondition, parseMutationBlock } from '../dql/parse-mutation.js';
import { readNquads } from '../dql/parse-nquads.js';
import { printCondition, printMutation } from '../dql/print-nquads.js';
import type { Schema } from '../dql/schema-tree.js';
import type { Block, DataQuery } from '../dql/tree.js';
import { filterVariables, variableRefsOf } from '../dql/variable-refs.js';
import { checkVariables } from '../dql/variables.js';
import { printForDgraph, toTree } from './adapt-query.js';
import type { HttpBody } from './endpoint.js';
import { JsonWriter } from './json-writer.js';
import { removalAsJson, Removals, type Removal } from './removal.js';
import { unsupported } from './unsupported.js';

export interface DgraphWrite {
  /** Absent when there is nothing to change. */
  readonly body?: HttpBody;
  /** The caller's own query, whose answer is part of the result. */
  readonly query?: DataQuery;
}

/** One set of changes, with its removals spelt out and its condition parsed. */
interface ChangeSet extends Pick<Mutation, 'condition'> {
  readonly changes: Changes;
  readonly removals: Removal[];
}

const CHANGES = ['set', 'delete', 'setNquads', 'delNquads', 'remove', 'cond', 'keepFacets'];

/** `readSchema` is called only for a removal, or for an array of numbers, which may be a vector. */
export async function prepareWrite(
  request: string | MutateRequest,
  readSchema: () => Promise<Schema>,
): Promise<DgraphWrite> {
  if (typeof request === 'string') {
    const parsed = parseMutationBlock(request, DEFAULT_LIMITS);
    return { query: parsed.query, body: asNquads(parsed) };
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
  const schema = all.some(({ remove }) => listOf(remove).length) ? await readSchema() : undefined;
  const removals = new Removals(schema ?? { predicates: [], types: [] });
  const changeSets = all.map((changes) => ({
    changes,
    removals: removals.of(listOf(changes.remove)),
    condition: changes.cond ? parseCondition(changes.cond, DEFAULT_LIMITS) : undefined,
  }));
  const blocks = [...(query?.blocks ?? []), ...removals.blocks];
  if (hasNquads)
    return { query, body: asNquads({ query: { kind: 'query', blocks }, mutations: changeSets.map(toMutation) }) };
  return { query, body: await asJson(blocks, changeSets, async () => schema ?? readSchema()) };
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

function definedIn({ blocks }: DataQuery): string[] {
  return blocks.flatMap((block) => variableRefsOf(block).defines);
}

/** Adds a block that uses every variable. Empty mutations are left out, and Dgraph refuses unused variables. */
export function usingAllVariables(query: DataQuery): DataQuery {
  const variables = definedIn(query);
  const user: Block = { name: 'var', func: inVariables(...variables) };
  return variables.length ? { ...query, blocks: [...query.blocks, user] } : query;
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

function asNquads({ query = { kind: 'query', blocks: [] }, mutations }: MutationBlock): HttpBody | undefined {
  checkVariables(query, mutations.flatMap(mutationVariables));
  for (const mutation of mutations) for (const nquad of [...mutation.set, ...mutation.delete]) checkFacets(nquad);
  const texts = mutations.filter((mutation) => mutation.set.length || mutation.delete.length).map(printMutation);
  if (!texts.length) return undefined;
  const type = 'application/rdf';
  if (!query.blocks.length) {
    if (texts.length === 1) return { type, text: texts[0] };
    // Only an upsert block can hold several mutations, and it must have a query.
    return { type, text: upsert('{ var(func: uid(0x1)) { uid } }', texts) };
  }
  return {
    type,
    text: upsert(printForDgraph(texts.length < mutations.length ? usingAllVariables(query) : query), texts),
  };
}

/** A facet's key, and a value that is not text, are sent without quotes, where Dgraph would read these as syntax. */
function checkFacets({ predicate, facets = [] }: Nquad): void {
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
  blocks: Block[],
  changeSets: ChangeSet[],
  readSchema: () => Promise<Schema>,
): Promise<HttpBody | undefined> {
  const query: DataQuery = { kind: 'query', blocks };
  const defined = new Set(definedIn(query));
  const writer = new JsonWriter(defined);
  let mutations = changeSets.flatMap((changeSet) => jsonMutation(changeSet, writer));
  checkVariables(query, [...writer.references, ...changeSets.flatMap(({ condition }) => filterVariables(condition))]);
  if (!mutations.length) return undefined;
  const dropped = mutations.length < changeSets.length;
  const head = blocks.length
    ? `"query":${JSON.stringify(printForDgraph(dropped ? usingAllVariables(query) : query))},`
    : '';
  if (writer.numberArrays.size) {
    const vectors = (await readSchema()).predicates.filter(({ type }) => type === 'float32vector');
    const informed = new JsonWriter(defined, new Set(vectors.map(({ name }) => name)));
    mutations = changeSets.flatMap((changeSet) => jsonMutation(changeSet, informed));
  }
  const rest = mutations.length === 1 ? mutations[0] : `"mutations":[${mutations.map((text) => `{${text}}`).join()}]`;
  return { type: 'application/json', text: `{${head}${rest}}` };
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
