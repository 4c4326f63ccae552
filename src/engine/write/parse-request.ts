// Parses a DQL request to mutate, and checks it as far as that is possible without looking at the data.

import { GraphError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import type { BinaryOptions, Changes, MutateRequest, MutateResult } from '../../contract/service.js';
import type { Nquad } from '../../dql/mutation-tree.js';
import { mutationVariables, parseCondition, parseMutationBlock } from '../../dql/parse-mutation.js';
import { readNquads } from '../../dql/parse-nquads.js';
import { blockVariables, checkVariables } from '../../dql/variables.js';
import { referencesIn } from '../../mutation/from-json.js';
import { isPlainObject } from '../../mutation/json-facets.js';
import { runRequest, type ParsedMutation, type ParsedRequest } from '../../mutation/request.js';
import type { QueryCache } from '../read/query-cache.js';
import type { PreparedWrite } from './execute.js';

const CHANGE_MEMBERS = ['set', 'delete', 'setNquads', 'delNquads', 'remove', 'cond', 'keepFacets'];
const REQUEST_MEMBERS = [...CHANGE_MEMBERS, 'query', 'vars', 'mutations'];

export function prepareRequest(
  request: string | MutateRequest,
  queryCache: QueryCache,
  limits: Limits,
  { binary }: BinaryOptions = {},
): PreparedWrite<MutateResult> {
  const { query, mutations }: Partial<ParsedRequest> & Pick<ParsedRequest, 'mutations'> =
    typeof request === 'string' ? parseMutationBlock(request, limits) : fromObject(request, queryCache, limits);
  const used = mutations.flatMap(mutationVariables);
  if (query) {
    const defined = new Set(query.blocks.flatMap((block) => blockVariables(block).defines));
    const json = mutations.map(({ setJson, deleteJson, remove }) => [setJson, deleteJson, remove]);
    if (defined.size) for (const name of referencesIn(json)) if (defined.has(name)) used.push(name);
  }
  if (query || used.length) checkVariables(query ?? { kind: 'query', blocks: [] }, used);
  return (context) => runRequest(context, { query, mutations }, { binary });
}

function fromObject(request: MutateRequest, queryCache: QueryCache, limits: Limits): ParsedRequest {
  checkMembers(request, REQUEST_MEMBERS);
  const { query: source, vars, mutations = [] } = request;
  if (!Array.isArray(mutations)) throw invalid('"mutations" must be an array.');
  for (const changes of mutations) checkMembers(changes, CHANGE_MEMBERS);
  const query = source === undefined || source === '' ? undefined : queryCache.uncheckedTreeOf(source, vars);
  if (query?.kind === 'schema') throw invalid('The query of an upsert cannot be a schema query.');
  const all = [request, ...(mutations as Changes[])].filter(hasChanges);
  if (!all.length && !query && request.mutations === undefined) {
    throw invalid('The request has nothing to do. Give set, delete, setNquads, delNquads or remove.');
  }
  if (request.cond && !hasChanges(request)) throw invalid('Each of "mutations" takes its own "cond".');
  if (request.keepFacets && !hasChanges(request)) throw invalid('Each of "mutations" takes its own "keepFacets".');
  return { query, mutations: all.map((changes) => parseChanges(changes, limits)) };
}

function hasChanges({ set, delete: deletes, setNquads, delNquads, remove }: Changes): boolean {
  return [set, deletes, setNquads, delNquads, remove].some((member) => member !== undefined && member !== null);
}

function parseChanges(changes: Changes, limits: Limits): ParsedMutation {
  const remove: unknown[] = [changes.remove ?? []].flat();
  if (!remove.every((uid) => typeof uid === 'string'))
    throw invalid('"remove" takes uids such as "0x2a", or "uid(v)".');
  if (typeof (changes.keepFacets ?? false) !== 'boolean') throw invalid('"keepFacets" must be true or false.');
  return {
    condition: changes.cond ? parseCondition(changes.cond, limits) : undefined,
    set: nquadsOf(changes.setNquads, 'setNquads'),
    delete: nquadsOf(changes.delNquads, 'delNquads'),
    setJson: changes.set,
    deleteJson: changes.delete,
    remove,
    keepFacets: changes.keepFacets,
  };
}

function nquadsOf(text: unknown, member: string): Nquad[] {
  const nquads: Nquad[] = [];
  if (typeof text === 'string') readNquads(text, (nquad) => nquads.push(nquad));
  else if (text !== undefined && text !== null) throw invalid(`"${member}" must be text.`);
  return nquads;
}

function checkMembers(input: unknown, known: readonly string[]): void {
  if (!isPlainObject(input)) throw invalid('A mutation is text, or an object such as { set: { … } }.');
  const unknown = Object.keys(input).find((member) => !known.includes(member));
  if (unknown !== undefined) throw invalid(`A mutation has no "${unknown}". It has ${known.join(', ')}.`);
}

function invalid(message: string): GraphError {
  return new GraphError('invalid-mutation', message);
}
