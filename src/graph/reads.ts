import { ReadSet } from '../posting/read-set.js';
import type { Batch } from '../posting/snapshot.js';
import { sameDeclaration, type Catalog, type Predicate } from './catalog.js';

/** The postings and the schema entries that a reader depended on. */
export class GraphReads extends ReadSet {
  readonly predicates = new Set<string>();
  allPredicates = false;
  types = false;

  /** Whether a write, which also took the schema from `before` to `after`, could change what the reader saw. */
  affectedBy(batch: Batch, before: Catalog, after: Catalog): boolean {
    if (batch.some((change) => this.overlaps(change))) return true;
    if (before === after) return false;
    if (this.types && JSON.stringify([...before.types]) !== JSON.stringify([...after.types])) return true;
    const names = this.allPredicates ? [...before.predicates.keys(), ...after.predicates.keys()] : [...this.predicates];
    return names.some((name) => !sameForReaders(before.predicates.get(name), after.predicates.get(name)));
  }
}

function sameForReaders(a: Predicate | undefined, b: Predicate | undefined): boolean {
  if (!a || !b) return a === b;
  // A reader may have used an index that is now building, and that writes no longer change.
  const sameIndexes = a.versions === b.versions || JSON.stringify(a.versions) === JSON.stringify(b.versions);
  return a.id === b.id && a.languages.length === b.languages.length && sameIndexes && sameDeclaration(a, b);
}
