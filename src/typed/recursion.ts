// A selection that repeats along edges, and expands each node once. The engine answers with a flat list under each node
// that it starts from, and the tree is put together here.

import type { Data } from '../contract/service.js';
import type { Field, PredicateField } from '../dql/tree.js';
import { nodesOf } from './built-query.js';
import { countOf, fail, isObject, type Input } from './input.js';
import { edgeOf, type EdgeMember, type Model } from './model.js';
import { decoderOf } from './outputs.js';
import type { Decoder, SelectionLevel } from './selection-level.js';

/** An entry of a selection that has `recurse`. */
interface RecursingEdge {
  readonly key: string;
  readonly edge: EdgeMember;
  readonly options: Input;
}

function recursingEdges(model: Model, select: Input, at: string): RecursingEdge[] {
  return Object.entries(select).flatMap(([key, options]) => {
    if (!isObject(options) || options.recurse === undefined) return [];
    const edge = edgeOf(model, options.field ?? key, `${at}.${key}`);
    if (edge.target === model && !options.select) return { key, edge, options };
    return fail(`${at}.${key}`, `recurse takes no select, and an edge that leads to ${model.name}`);
  });
}

/** True for a facet that only the edges which recurse from this level have. */
export function isFacetBelow({ model, via }: SelectionLevel, select: Input, key: string): boolean {
  return !via?.edge.facets.has(key) && recursingEdges(model, select, '').some(({ edge }) => edge.facets.has(key));
}

/** Undefined for a selection that does not recurse, or that only repeats one edge a number of times. */
export function lowerRecursion(
  level: SelectionLevel,
  select: Input,
  at: string,
  lowerEntries: (level: SelectionLevel, select: Input, at: string) => Decoder,
): Decoder | undefined {
  const { builder, model, via, prefix = '' } = level;
  const edges = recursingEdges(model, select, at);
  const isFacet = (key: string) => [via, ...edges].some((each) => each?.edge.facets.has(key));
  const cutKey = isFacet('$cut') ? '$$cut' : '$cut';
  const showsCuts = Boolean(select[cutKey]) || edges.some(({ options }) => options.recurse === true);
  if (edges.filter(({ options }) => options.recurse).length < (showsCuts ? 1 : 2)) return undefined;

  const alias = `_${prefix}tree`;
  const keys = Object.keys(select).filter(
    (key) => select[key] && key !== cutKey && !edges.some((one) => one.key === key),
  );
  const pick = (wanted: (key: string) => unknown) =>
    Object.fromEntries(keys.filter(wanted).map((key) => [key, select[key]]));
  const facetKeys = keys.filter(isFacet);
  const readRoot = lowerEntries(
    level,
    pick((key) => !isFacet(key) || via?.edge.facets.has(key)),
    at,
  );
  const fields: Field[] = [{ kind: 'uid' }];
  const readValues = lowerEntries(
    { builder, model, fields },
    pick((key) => !isFacet(key)),
    at,
  );
  const facetReaders = edges.map(({ key, edge, options: { recurse, ...options } }) => {
    const scratch: SelectionLevel = { builder, model, fields: [] };
    const facets = facetKeys.flatMap((name) => edge.facets.get(name) ?? []);
    const ownSelect = Object.fromEntries(facets.map(({ name }) => [name, true]));
    lowerEntries(scratch, { [key]: { ...options, select: ownSelect } }, at);
    const { fields: _, ...field } = scratch.fields[0] as PredicateField;
    const depth = recurse === true ? {} : { depth: countOf(recurse, `${at}.${key}.recurse`, 1) };
    fields.push({ ...field, recurse: depth });
    return facets.map((facet) => [facet.name, decoderOf(facet, `${alias}|${facet.predicate}`)] as const);
  });
  level.fields.push({ kind: 'recursion', alias, fields });

  const complete = (node: Data, isCut: unknown) => {
    for (const key of facetKeys) node[key] ??= null;
    for (const { key, edge } of edges) node[key] = edge.isOne ? null : [];
    if (showsCuts) node[cutKey] = isCut;
    return node;
  };
  return (root) => {
    const tree = [complete(readRoot(root) as Data, false)];
    for (const entry of nodesOf(root, alias)) {
      const node = complete(readValues(entry) as Data, entry._cut);
      for (const [key, decode] of facetReaders[entry._edge as number]) node[key] = decode(entry);
      const { key, edge } = edges[entry._edge as number];
      const parent = tree[entry._parent as number];
      if (edge.isOne) parent[key] ??= node;
      else (parent[key] as Data[]).push(node);
      tree.push(node);
    }
    return tree[0];
  };
}
