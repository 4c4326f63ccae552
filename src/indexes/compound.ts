// The keys of a compound index. It is one run, which lists each node of its type once, under the tokens of its fields
// one after another. Each token shows where it ends, so keys sort by the first field, then by the second, and so on.
//
//   key     := field+                        Only the first 256 units are stored.
//   field   := 0x7f                          The value is missing.
//            | int | datetime                As in scalar/tokens.ts. An edge is the int of its target's uid.
//            | 0x01 escaped 0x00             Any other type, from the token of its sortable index.
//   escaped := the token, with 0x00 as 0x01 0x01, and 0x01 as 0x01 0x02

import type { PredicateSchema } from '../dql/schema-tree.js';
import { COLLATION_VERSION } from '../values/collation.js';
import { sortableKindsOf } from './scalar/kinds.js';
import { instantTokenEnd, intToken, intTokenEnd } from './scalar/tokens.js';
import type { FieldCodec, KeyLayout } from './sorted/contract.js';

/** Stored with each index. Keys hold collation keys, so it rises with their version, and with any change above. */
export const COMPOUND_VERSION = COLLATION_VERSION;

const EDGE: FieldCodec = { token: ({ value }) => intToken(value as number), end: intTokenEnd };

export function compoundLayout(type: string, predicates: readonly PredicateSchema[]): KeyLayout {
  const fields = predicates.map(({ name }) => name);
  return { name: `${type}(${fields.join(', ')})`, type, fields, predicates, codecs: predicates.map(codecOf) };
}

/** True if the two declarations give a value the same token. */
export function sameTokens(a: PredicateSchema, b: PredicateSchema): boolean {
  return a.type === b.type && a.collate === b.collate;
}

function codecOf(predicate: PredicateSchema): FieldCodec {
  if (predicate.type === 'uid') return EDGE;
  const [{ wholeToken }] = sortableKindsOf(predicate);
  if (predicate.type === 'int') return { token: wholeToken, end: intTokenEnd };
  if (predicate.type === 'datetime') return { token: wholeToken, end: instantTokenEnd };
  return { token: (value) => `\x01${escaped(wholeToken(value))}\0`, end: (key, from) => key.indexOf('\0', from) + 1 };
}

function escaped(token: string): string {
  if (!token.includes('\0') && !token.includes('\x01')) return token;
  return token.replaceAll('\x01', '\x01\x02').replaceAll('\0', '\x01\x01');
}
