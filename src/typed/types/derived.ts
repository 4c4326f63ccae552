// Gives each derived edge of a schema the type that a stored edge to the same nodes would have.

import type { FieldOf, Get, Has, TargetOf } from './lookup.js';

/** A schema without a `through` field stays as it is. */
export type WithDerived<S> =
  S[keyof S] extends Record<string, { types: { kind: string; path?: never } }>
    ? S
    : { [T in keyof S]: { [Key in keyof S[T]]: Resolved<S, T, S[T][Key]> } };

type PathOf<F> = F extends { path: infer Path } ? Path : never;

type Resolved<S, T, Field, F = Get<Field, 'types'>> = F extends { path: infer Path }
  ? Along<S, T, Path>
  : [PathOf<FieldOf<S, TargetOf<F>, Get<F, 'via'>>>] extends [never]
    ? Field
    : Derived<TargetOf<F>, Get<F, 'traits'>>;

/** It leads to one node if each step does, and to several types if its last step does. */
type Along<S, T, Path, Count = 'one', Union = never> = Path extends readonly [infer Key, ...infer Rest]
  ? FieldOf<S, T, Key> extends infer F
    ? Along<S, TargetOf<F>, Rest, Has<F, 'one', Count, 'many'>, Get<F, 'traits'> & 'union'>
    : never
  : Derived<T, Count | Union>;

interface Derived<Target, Traits> {
  readonly types: { kind: 'edge'; traits: Traits | 'derived'; target: Target; facets: unknown; via: never };
}
