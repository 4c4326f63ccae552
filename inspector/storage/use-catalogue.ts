import { useEffect, useState } from 'react';
import type { Database } from '../../src/index.js';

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
  collate?: true;
  acyclic?: true;
  one_of?: (string | number)[];
  on_delete?: string;
}

export interface NodeType {
  name: string;
  fields: { name: string }[];
  key?: { field: string };
  indexes?: { fields: string[]; unique?: true; building?: true }[];
}

export interface SchemaAnswer {
  schema?: Predicate[];
  types?: NodeType[];
}

/** The predicates and types of a database, without the built-in ones. */
export interface Catalogue {
  predicates: Predicate[];
  types: NodeType[];
  /** Why the schema could not be read, as when the handle is closed. */
  error?: Error;
}

/** It is undefined while it loads. */
export function useCatalogue(db: Database): Catalogue | undefined {
  const [catalogue, setCatalogue] = useState<Catalogue>();
  useEffect(() => {
    const onAnswer = ({ schema = [], types = [] }: SchemaAnswer) =>
      setCatalogue({
        predicates: schema.filter(({ predicate }) => !predicate.startsWith('dgraph.')),
        types: types.filter(({ name }) => !name.startsWith('dgraph.')),
      });
    const onError = (error: Error) => setCatalogue({ predicates: [], types: [], error });
    if (db.storage !== 'remote') return db.live<SchemaAnswer>('schema {}', onAnswer, { onError });
    // A Dgraph server has no live queries.
    db.query<SchemaAnswer>('schema {}').then(onAnswer, onError);
  }, [db]);
  return catalogue;
}
