import { TYPE_PREDICATE } from '../graph/catalog.js';

const LANGUAGE = /^(.+)@([a-z]{2,3}(?:-[a-z\d]+)*)$/i;

/** Dgraph's own predicates and types, which its exports list. `dgraph.type` is data. */
export function isBuiltIn(name: string): boolean {
  return name.startsWith('dgraph.') && name !== TYPE_PREDICATE;
}

/** A header, member name or IRI as a predicate: what a name cannot hold becomes `_`, and so `@id` becomes `_id`. */
export function predicateName(spelling: string): string {
  const legal = spelling.trim().replace(/[\s\p{Cc}\p{Cs}<>"{}|^`\\@]+/gu, '_');
  // Only in a URL does a tilde not mark a reverse edge.
  const name = /^[a-z]+:\/\//i.test(legal) ? legal : legal.replaceAll('~', '_');
  const isReserved = /^(?:uid$|dgraph\.|\*?$)/i.test(name) && name !== TYPE_PREDICATE;
  return isReserved ? `_${name}` : name;
}

/** Splits `title@fr`. */
export function splitLanguage(spelling: string): [name: string, lang: string] {
  const [, name = spelling, lang = ''] = LANGUAGE.exec(spelling) ?? [];
  return [name, lang];
}
