// Dgraph replaces all the facets of a fact that is set again. For `keepFacets`, the stored facets of edges and of list
// values are read first, in the write's own transaction, and those facts are then set once more with them.

import type { Changes, Data, MutateRequest } from '../../contract/service.js';
import { call, inVariables } from '../../dql/calls.js';
import type { Block, Call, DataQuery } from '../../dql/tree.js';
import { toTree } from '../read/adapt-query.js';

/** What one mutation sets on one predicate, for a uid or for the nodes of a variable. */
interface Lookup {
  readonly subject: string;
  readonly predicate: string;
  /** The nodes that the edges lead to. Absent for a list of values. */
  readonly targets?: Data[];
  readonly values?: readonly unknown[];
}

const VARIABLE = /^uid\((.+)\)$/;
const STORED_NODE = /^(0x[\da-f]+|uid\(.+\))$/i;

/** The same request without `keepFacets`. */
export async function restateStoredFacets(
  request: string | MutateRequest,
  read: (query: DataQuery) => Promise<Data>,
): Promise<string | MutateRequest> {
  if (typeof request === 'string' || !Array.isArray(request.mutations ?? [])) return request;
  const all: Changes[] = [request, ...(request.mutations ?? [])];
  if (!all.some((changes) => changes?.keepFacets)) return request;
  const lookups = all.map((changes) => (changes?.keepFacets ? lookupsOf(changes) : []));
  const blocks = lookups.flatMap((own, i) => own.map((lookup, j) => blockOf(lookup, `_facets${i}_${j}`)));
  const tree = blocks.length && request.query ? toTree(request.query, request.vars) : undefined;
  const defining = tree?.kind === 'query' ? tree.blocks : [];
  const data = blocks.length ? await read({ kind: 'query', blocks: [...defining, ...blocks] }) : {};
  const [own, ...mutations] = all.map((changes, i) => {
    if (!changes?.keepFacets) return changes;
    const again = lookups[i].flatMap((lookup, j) => objectsIn(data[`_facets${i}_${j}`]).flatMap(restating(lookup)));
    return { ...changes, set: [...itemsOf(changes.set).map(withoutNullFacets), ...again] };
  });
  return request.mutations ? { ...own, mutations } : own;
}

function lookupsOf(changes: Changes): Lookup[] {
  const deleted = new Set(factsIn(changes.delete).map(keyOf));
  const lookups = new Map<string, Lookup & { targets?: Data[]; values?: unknown[] }>();
  for (const fact of factsIn(changes.set)) {
    const { subject, predicate, item, inList } = fact;
    const isEdge = isNode(item);
    if (deleted.has(keyOf(fact)) || !(isEdge ? STORED_NODE.test(String(item.uid)) : inList)) continue;
    const key = `${subject} ${predicate} ${isEdge && VARIABLE.exec(String(item.uid))?.[1]}`;
    const lookup = lookups.get(key) ?? { subject, predicate };
    lookups.set(key, lookup);
    if (isEdge) (lookup.targets ??= []).push(item);
    else (lookup.values ??= []).push(item);
  }
  return [...lookups.values()];
}

/** The facts that JSON objects state about nodes that may be stored already. */
function factsIn(objects: unknown): { subject: string; predicate: string; item: unknown; inList: boolean }[] {
  return itemsOf(objects)
    .filter(isObject)
    .flatMap(({ uid, ...members }) =>
      Object.entries(members).flatMap(([predicate, value]) => {
        const subject = String(uid);
        const items = STORED_NODE.test(subject) && !predicate.includes('|') ? itemsOf(value) : [];
        return [
          ...items.map((item) => ({ subject, predicate, item, inList: Array.isArray(value) })),
          ...factsIn(value),
        ];
      }),
    );
}

function keyOf({ subject, predicate, item }: { subject: string; predicate: string; item: unknown }): string {
  return `${subject} ${predicate} ${isNode(item) ? String(item.uid) : valueText(item)}`;
}

function blockOf({ subject, predicate, targets }: Lookup, name: string): Block {
  const edge = targets && {
    filter: nodesOf(targets.map(({ uid }) => String(uid))),
    fields: [{ kind: 'uid' as const }],
  };
  const fields = [{ kind: 'uid' }, { kind: 'predicate', predicate, facets: true, ...edge }] as const;
  return { name, func: nodesOf([subject]), fields };
}

function nodesOf(uids: string[]): Call {
  const variable = VARIABLE.exec(uids[0])?.[1];
  return variable ? inVariables(variable) : call('uid', { kind: 'uids', uids });
}

/** Turns one node of a lookup's answer into the objects that set its facts again, facets included. */
function restating({ predicate, targets, values = [] }: Lookup): (node: Data) => Data[] {
  if (targets) {
    const given = new Map(targets.map((target) => [target.uid, target]));
    return (node) =>
      objectsIn(node[predicate]).flatMap((stored) => {
        if (!facetsIn(stored, predicate).length) return [];
        const named = facetsIn(given.get(stored.uid) ?? targets[0], predicate);
        return [{ uid: node.uid, [predicate]: withoutNullFacets({ ...stored, ...Object.fromEntries(named) }) }];
      });
  }
  const given = new Map(values.map((value) => [valueText(value), value]));
  const areDates = values[0] instanceof Date;
  return (node) =>
    itemsOf(node[predicate]).flatMap((stored, position) => {
      const value = given.get(valueText(areDates ? new Date(stored as string) : stored));
      const facets = facetsIn(node, predicate).flatMap(([key, byPosition]) => {
        const facet = (byPosition as Data)[position];
        return facet === undefined ? [] : [[key, { 0: facet }]];
      });
      return value === undefined || !facets.length
        ? []
        : [{ uid: node.uid, [predicate]: [value], ...Object.fromEntries(facets) }];
    });
}

function facetsIn(object: Data, predicate: string): [string, unknown][] {
  return Object.entries(object).filter(([key]) => key.startsWith(`${predicate}|`));
}

function withoutNullFacets(input: unknown): unknown {
  if (Array.isArray(input)) return input.map(withoutNullFacets);
  if (!isObject(input)) return input;
  const members = Object.entries(input).filter(([key, value]) => value !== null || !key.includes('|'));
  return Object.fromEntries(members.map(([key, value]) => [key, withoutNullFacets(value)]));
}

function valueText(value: unknown): string {
  return typeof value === 'object' ? JSON.stringify(value) : String(value as string);
}

function isObject(input: unknown): input is Data {
  return typeof input === 'object' && input !== null && Object.getPrototypeOf(input) === Object.prototype;
}

function isNode(input: unknown): input is Data {
  return isObject(input) && 'uid' in input;
}

function itemsOf(input: unknown): unknown[] {
  return input === undefined || input === null ? [] : [input].flat();
}

function objectsIn(input: unknown): Data[] {
  return itemsOf(input) as Data[];
}
