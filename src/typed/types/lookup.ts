// What the other types share. Throughout, `S` is the object given to `schema()`, `T` the name of a node type, and `F`
// the `types` of a field. Below an edge to several types, `T` is the union of their names.
//
// An input's type is computed from the input itself: it has each key that is allowed, and under each other key that
// the input has, an `Oops`. Only the paths that an input takes are visited, so the cost does not grow with the schema.
// With `never` for the input, the same type describes every valid input.

import type { Inputs, Outputs } from '../fields.js';

/** Nothing is assignable to this, so the compiler shows its message where an input is wrong. */
export interface Oops<Message extends string> {
  readonly $oops: Message;
}

/**
 * Infers `Input` from an argument, and checks the argument against `Expected`. The `infer` keeps the compiler out of
 * `Expected` until `Input` is known, which saves most of its work.
 */
export type Checked<Input, Expected> = [Input] extends [never]
  ? Input
  : [Expected] extends [infer Known]
    ? Known
    : never;

export type Get<Object, Key> = Object[Key & keyof Object];

export type KeysOf<Input> = Input extends object ? keyof Input : never;

export type At<Input, Key> = Input extends object ? (Key extends keyof Input ? Input[Key] : never) : never;

export type ItemOf<Input> = Input extends readonly (infer Item)[] ? Item : never;

/** The members of `Allowed`, and an error for any other key of the input. */
export type Only<Input, Allowed> = [Exclude<KeysOf<Input>, keyof Allowed>] extends [never]
  ? Allowed
  : { readonly [Key in Exclude<KeysOf<Input>, keyof Allowed>]?: Oops<`there is no option ${Key & string}`> } & Allowed;

export type FieldName<S, T> = keyof Get<S, T> & string;

export type FieldOf<S, T, Key> = Get<Get<Get<S, T>, Key>, 'types'>;

/** The field at the end of a path such as `page.tags`. */
export type FieldAt<S, T, Path> =
  Path extends FieldName<S, T>
    ? FieldOf<S, T, Path>
    : Path extends `${infer Edge}.${infer Rest}`
      ? FieldAt<S, TargetOf<FieldOf<S, T, Edge>>, Rest>
      : never;

export type KindOf<F> = Get<F, 'kind'>;

/** One value that a field takes. */
export type InputOf<F> = Get<Inputs, KindOf<F>> & Get<F, 'input'>;

/** One value that a field gives. */
export type OutputOf<F> = Get<Outputs, KindOf<F>> & Get<F, 'value'>;

export type TargetOf<F> = Get<F, 'target'>;

export type Has<F, Traits, Yes = true, No = false> = [Get<F, 'traits'> & Traits] extends [never] ? No : Yes;

/** The values of an object, as a union that messages spell out. */
type Names<ByKey> = ByKey[keyof ByKey] extends infer Name extends string ? Name : never;

/** The names of the fields that are of one of these kinds, and have none of the traits `Without`. */
export type FieldsOfKind<S, T, Kinds, Without = never, Fields = FieldsOf<S, T>> = Names<{
  [Key in keyof Fields]: Fields[Key] extends { kind: Kinds } ? Has<Fields[Key], Without, never, Key> : never;
}>;

/** The compiler looks a type's fields up once for this, however many lists of names are then made from it. */
type FieldsOf<S, T> = { [Key in FieldName<S, T>]: FieldOf<S, T, Key> };

/** The names of the fields that have one of these traits. */
export type FieldsWith<S, T, Traits> = Names<{
  [Key in FieldName<S, T>]: Has<FieldOf<S, T, Key>, Traits, Key, never>;
}>;

/** The names of the fields that a compound index can use: single values that have an order, and edges to one node. */
export type IndexableFields<S, T> = Names<{
  [Key in FieldsOfKind<S, T, Ordered | 'bool' | 'edge', 'list' | 'lang' | 'many'>]: [
    Get<FieldOf<S, T, Key>, 'via'>,
  ] extends [never]
    ? Key
    : never;
}>;

/** The names of the edges that stay within the type. */
export type Loops<S, T> = Names<{
  [Key in FieldName<S, T>]: [T] extends [TargetOf<FieldOf<S, T, Key>>]
    ? Has<FieldOf<S, T, Key>, 'union', never, Key>
    : never;
}>;

/** Every edge of the schema, as `Type.field`. */
export type EdgeLabel<S> = { [T in keyof S]: Label<T, FieldsOfKind<S, T, 'edge'>> }[keyof S];

export type EdgeNamed<S, Name> = Name extends `${infer T}.${infer Key}` ? FieldOf<S, T, Key> : never;

/** The names in the option `via`. */
export type ViaOf<Options, Via = At<Options, 'via'>> = Via extends string ? Via : ItemOf<Via>;

/** The types at either end of the edges with these labels. */
export type TypesJoinedBy<S, Name> = Name extends `${infer T}.${infer Key}` ? T | TargetOf<FieldOf<S, T, Key>> : never;

/** The kinds of the facets of each edge that recurses in a selection. */
export type RecursingFacets<S, T, Select, Key = keyof Select> = Key extends keyof Select
  ? Select[Key] extends { recurse: unknown }
    ? FacetsOf<S, FieldOf<S, T, Select[Key] extends { field: infer Field } ? Field : Key>>
    : never
  : never;

/** The kinds of an edge's facets, by their names with `$`. A reverse edge has those of its forward edge. */
export type FacetsOf<S, F> = FacetKinds<
  Get<[Get<F, 'via'>] extends [never] ? F : FieldOf<S, TargetOf<F>, Get<F, 'via'>>, 'facets'>
>;

type FacetKinds<Facets> = { [Key in keyof Facets & string as `$${Key}`]: KindOf<Get<Facets[Key], 'types'>> };

/** The keys that reach a built-in such as `$type`. A facet of that name keeps the one with a single `$`. */
export type BuiltIn<Name extends string, Facets = unknown> = `$$${Name}` | Exclude<`$${Name}`, keyof Facets>;

/** The key that tells the types of a union apart. */
export type TypeTag<Facets> = '$type' extends keyof Facets ? '$$type' : '$type';

/** Those of the types `T` that have the field. */
export type TypesWith<S, T, Key> = T extends unknown ? (Key extends FieldName<S, T> ? T : never) : never;

/** The name of a unique field, or the names of several that the schema's options declare unique together. */
export type UniqueBy<S, T> = FieldsWith<S, T, 'unique'> | ItemOf<At<At<At<S, '$options'>, T>, 'unique'>>;

export type Label<T, Key> = `${T & string}.${Key & string}`;

export type NoField<T, Key> = Oops<`${T & string} has no field ${Key & string}`>;

export type OneOrMore<Item> = Item | readonly Item[];

export type Numeric = 'int' | 'int64' | 'float' | 'bigfloat';

export type Ordered = Numeric | 'string' | 'datetime';
