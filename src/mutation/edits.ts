import { lowerBound, type Uids } from '../posting/uids.js';
import type { Facets, Value } from '../values/value.js';
import { Statements, type StatementTarget } from './statements.js';

export class PredicateEdits {
  readonly sets = new Statements();
  /** True if the source gave the values as a list. It matters only when the predicate has to be inferred. */
  list = false;
  /** True if a fact that is set again keeps the facets that its statement does not name. */
  keepsFacets = false;

  constructor(readonly deletes = new Statements()) {}

  /** The value is converted to the predicate's type later. */
  set(subject: number, target: Value | number, lang?: string, facets?: Facets, line?: number): void {
    this.sets.add(subject, target, lang, facets, line);
  }

  delete(subject: number, target?: StatementTarget, lang?: string, line?: number): void {
    this.deletes.add(subject, target, lang, undefined, line);
  }
}

/** The uids `first..last`, which have just been allocated. Nothing is stored about them, so nothing needs to be read. */
export interface FreshUids {
  readonly first: number;
  readonly last: number;
}

/** The subjects that may have stored facts. They are the first of `subjects`, so their positions stay the same. */
export function withoutFresh(subjects: Uids, fresh: FreshUids | undefined): Uids {
  if (!fresh || subjects[subjects.length - 1] > fresh.last) return subjects;
  return subjects.subarray(0, lowerBound(subjects, fresh.first));
}

/** One mutation with its nodes resolved to uids. Removals run first, then deletes, then sets in the order given. */
export class Edits {
  readonly predicates = new Map<string, PredicateEdits>();
  /** Nodes that lose everything, incoming edges too. */
  readonly removed: number[] = [];
  /** The subjects of `S * *`, which lose the predicates of their types. */
  readonly cleared: number[] = [];
  fresh: FreshUids | undefined;

  /** `keepsFacets` is the default of each predicate's edits. */
  constructor(readonly keepsFacets = false) {}

  of(predicate: string): PredicateEdits {
    let edits = this.predicates.get(predicate);
    if (!edits) {
      this.predicates.set(predicate, (edits = new PredicateEdits()));
      edits.keepsFacets = this.keepsFacets;
    }
    return edits;
  }
}
