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

/** One mutation with its nodes resolved to uids. Removals run first, then deletes, then sets in the order given. */
export class Edits {
  readonly predicates = new Map<string, PredicateEdits>();
  /** Nodes that lose everything, incoming edges too. */
  readonly removed: number[] = [];
  /** The subjects of `S * *`, which lose the predicates of their types. */
  readonly cleared: number[] = [];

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
