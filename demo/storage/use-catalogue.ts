import type { Database } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';

/** One entry of the answer to `schema {}`. */
export interface Predicate {
  predicate: string;
  type: string;
  tokenizer?: string[];
  list?: true;
  reverse?: true;
  count?: true;
  lang?: true;
  unique?: true;
}

export interface NodeType {
  name: string;
  fields: { name: string }[];
}

export interface SchemaAnswer {
  schema?: Predicate[];
  types?: NodeType[];
}

/** The predicates and types of a database, without the built-in ones. */
export function useCatalogue(db: Database) {
  const { data, status } = useLiveQuery<SchemaAnswer>(db, 'schema {}');
  if (status === 'loading') return undefined;
  return {
    predicates: (data?.schema ?? []).filter(({ predicate }) => !predicate.startsWith('dgraph.')),
    types: (data?.types ?? []).filter(({ name }) => !name.startsWith('dgraph.')),
  };
}
