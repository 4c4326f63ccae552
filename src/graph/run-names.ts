// Which run holds what. A run's name is `<predicate id>:<language>:<role>`.
//
//   role             key          uid       payload
//   edges            subject      object    facets
//   reverse          object       subject   facets
//   values           0            subject   facts
//   count            how many     subject
//   count.reverse    how many     object
//   <kind>/<name>    as the index of that kind likes
//
// Values and indexes have a run for each language; the others have only the language ''. Payloads are in facts.ts.
// A compound index has an id of its own, and one run with the role `compound`.

import type { CompoundIndex, Predicate } from './catalog.js';

/** The one key of a run of values. */
export const VALUES_KEY = 0;

/** Caches names by role and then by predicate id. A string that is built anew is hashed anew, which slows small queries. */
const untagged = new Map<string, string[]>();

function nameOf(id: number, lang: string, role: string, suffix = ''): string {
  if (lang) return `${id}:${lang}:${role}${suffix}`;
  let names = untagged.get(role);
  if (!names) untagged.set(role, (names = []));
  return (names[id] ??= `${id}::${role}${suffix}`);
}

export function edgesRun({ id }: Predicate, reverse: boolean): string {
  return nameOf(id, '', reverse ? 'reverse' : 'edges');
}

export function valuesRun({ id }: Predicate, lang: string): string {
  return nameOf(id, lang, 'values');
}

export function countRun({ id }: Predicate, reverse: boolean): string {
  return nameOf(id, '', reverse ? 'count.reverse' : 'count');
}

/** Each of the index's runs adds its own name to this. */
export function indexPrefix({ id }: Predicate, lang: string, kind: string): string {
  return nameOf(id, lang, kind, '/');
}

export function compoundRun({ id }: CompoundIndex): string {
  return nameOf(id, '', 'compound');
}

/** No predicate or index has this id. Its runs hold what belongs to the database as a whole. */
export const DATABASE_ID = 0;

/** Such a run is logged, checkpointed and read like any other, so it changes atomically with the data. */
export function databaseRun(role: string): string {
  return nameOf(DATABASE_ID, '', role);
}

export interface RunName {
  readonly id: number;
  readonly lang: string;
  readonly role: string;
  /** Whether it holds facts, rather than something that can be rebuilt from them. */
  readonly isData: boolean;
}

export function parseRunName(run: string): RunName {
  const [id, lang] = run.split(':', 2);
  const role = run.slice(id.length + lang.length + 2);
  return { id: Number(id), lang, role, isData: role === 'edges' || role === 'values' };
}

export function runName({ id, lang, role }: Omit<RunName, 'isData'>): string {
  return `${id}:${lang}:${role}`;
}
