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
  /** Order and ranges ignore case and accents, and read digits as numbers. */
  readonly collate?: true;
  /** The text stands for a JSON value, and a migration reads and writes it as one. Nothing checks the text. */
  readonly json?: true;
  /** A rule: the only values allowed, as text. */
  readonly oneOf?: readonly string[];
  /** A rule: what happens to an edge's subject when its target is removed. */
  readonly onDelete?: DeleteRule;
  /** A rule: no path of these edges may lead back to its start. */
  readonly acyclic?: true;
}

/** `cascade` removes the node too, and `restrict` refuses the removal of its target. */
export type DeleteRule = 'cascade' | 'restrict';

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
  readonly key?: KeySchema;
  readonly indexes?: readonly CompoundIndexSchema[];
}

/** `@key(…)` or `@id(…)` on a type. It is a rule: every node of the type has a value in `field`, which never changes. */
export interface KeySchema {
  readonly field: string;
  /** Set by `@id`: a node that is given no value gets a new id. */
  readonly generated?: true;
}

/** `@index(…)` or `@unique(…)` on a type: an index of the type's nodes by several predicates. */
export interface CompoundIndexSchema {
  readonly fields: readonly string[];
  /** A rule: no two nodes may agree in all the fields, unless one of the values is missing. */
  readonly unique?: true;
}
