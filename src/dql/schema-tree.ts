// Schema text as plain JSON.

/** The type of a predicate's values. */
export type ScalarType =
  | 'default'
  | 'binary'
  | 'int'
  | 'float'
  | 'bool'
  | 'datetime'
  | 'geo'
  | 'uid'
  | 'password'
  | 'string'
  | 'bigfloat'
  | 'float32vector';

/** Declarations of predicates and types. */
export interface Schema {
  readonly predicates: readonly PredicateSchema[];
  readonly types: readonly TypeSchema[];
}

/** The declaration of a predicate, with a member for each of its directives. */
export interface PredicateSchema {
  readonly name: string;
  readonly type: ScalarType;
  readonly list?: true;
  readonly indexes?: readonly IndexSchema[];
  readonly reverse?: true;
  readonly count?: true;
  readonly lang?: true;
  readonly upsert?: true;
  readonly unique?: true;
  readonly noConflict?: true;
}

/** One entry of `@index(…)`. The name is in lower case. */
export interface IndexSchema {
  readonly name: string;
  readonly options?: Readonly<Record<string, string>>;
}

/** `type Name { … }`. */
export interface TypeSchema {
  readonly name: string;
  /** Predicate names. A reverse edge starts with `~`. */
  readonly fields: readonly string[];
}
