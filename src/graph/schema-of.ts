import type { Schema } from '../dql/schema-tree.js';
import { compareText } from '../values/compare.js';
import { declarationOf, TYPE_PREDICATE, typeDeclarationOf } from './catalog.js';
import type { Graph } from './graph.js';

/** The declarations of a graph, in order of name. */
export function schemaOf(graph: Graph): Schema {
  const predicates = byName(graph.predicates()).filter(({ name }) => name !== TYPE_PREDICATE);
  return {
    predicates: predicates.map(declarationOf),
    types: byName([...graph.types().values()]).map(typeDeclarationOf),
  };
}

export function byName<T extends { readonly name: string }>(items: T[]): T[] {
  return items.sort((a, b) => compareText(a.name, b.name));
}
