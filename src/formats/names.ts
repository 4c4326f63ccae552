import { TYPE_PREDICATE } from '../graph/catalog.js';

const LANGUAGE = /^(.+)@([a-z]{2,3}(?:-[a-z\d]+)*)$/i;

/** True for Dgraph's own predicates and types, which its exports list. `dgraph.type` is not one: it holds data. */
export function isBuiltIn(name: string): boolean {
  return name.startsWith('dgraph.') && name !== TYPE_PREDICATE;
}

/** Makes a predicate of a header, a member's name or an IRI. Illegal characters become `_`, so `@id` is `_id`. */
export function predicateName(spelling: string): string {
  const legal = spelling.trim().replace(/[\s\p{Cc}\p{Cs}<>"{}|^`\\@]+/gu, '_');
  // Only in a URL does a tilde not mark a reverse edge.
  const name = /^[a-z]+:\/\//i.test(legal) ? legal : legal.replaceAll('~', '_');
  const isReserved = /^(?:uid$|dgraph\.|\*?$)/i.test(name) && name !== TYPE_PREDICATE;
  return isReserved ? `_${name}` : name;
}

/** Splits a name such as `title@fr` into the name and its language. */
export function splitLanguage(spelling: string): [name: string, lang: string] {
  const [, name = spelling, lang = ''] = LANGUAGE.exec(spelling) ?? [];
  return [name, lang];
}

/** Makes a facet's key of an attribute's name. Illegal characters become `_`. */
export function facetName(spelling: string): string {
  return spelling.trim().replace(/[\s\p{Cc}\p{Cs}@~=,()"]+/gu, '_') || '_';
}

/** Gives the same text for `First Name`, `first_name` and `FIRSTNAME`. */
export function looseName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}
