// What a migration has done to the types and predicates, as far as the outbox has to follow it. Predicates are known by
// their ids, which a rename keeps.

import type { SchemaStep } from '../contract/migration.js';
import type { Catalog } from '../graph/catalog.js';
import type { GraphReads } from '../graph/reads.js';
import { parseRunName } from '../graph/run-names.js';
import type { Batch } from '../posting/snapshot.js';

/** The predicates that one step has read and written. What it wrote is taken to depend on all that it read. */
interface StepAccess {
  readonly read: Set<number>;
  readonly written: Set<number>;
  /** The predicates that it would write for other data, and which may not exist yet. */
  mentioned?: readonly string[];
}

export class Lineage {
  private readonly renamedTypes: { readonly from: string; readonly to: string }[] = [];
  /** For a predicate that was written anew in another type, the one that took its place. */
  private readonly successors = new Map<number, number>();
  private readonly steps: StepAccess[] = [{ read: new Set(), written: new Set() }];

  /** To be called before a change of the schema, with the catalog that it starts from. */
  noteSchemaStep(step: SchemaStep, { predicates }: Catalog): void {
    // Each of the migrator's methods, apart from `query` and `mutate`, begins by asking for the schema.
    if (step.kind === 'describe') this.steps.push({ read: new Set(), written: new Set() });
    else if (step.kind === 'mention') {
      const access = this.steps[this.steps.length - 1];
      access.mentioned = step.predicates;
      // With no node to visit it has read nothing, though a pending write may have changed one that is gone from here.
      for (const { id } of step.read.flatMap((name) => predicates.get(name) ?? [])) access.read.add(id);
    } else if (step.kind === 'rename-type') this.renamedTypes.push(step);
    else if (step.kind === 'replace') {
      const [fresh, old] = [predicates.get(step.from), predicates.get(step.to)];
      if (fresh && old) this.successors.set(old.id, fresh.id);
    }
  }

  noteAccess(reads: GraphReads, batch: Batch, { predicates }: Catalog): void {
    const { read, written } = this.steps[this.steps.length - 1];
    for (const name of reads.allPredicates ? predicates.keys() : reads.predicates) {
      const predicate = predicates.get(name);
      if (predicate) read.add(predicate.id);
    }
    for (const { id, isData } of batch.map(({ run }) => parseRunName(run))) if (isData) written.add(id);
  }

  /** To be called once the app's schema has been adopted. */
  finish({ predicates }: Catalog): void {
    for (const { written, mentioned = [] } of this.steps)
      for (const predicate of mentioned.flatMap((name) => predicates.get(name) ?? [])) written.add(predicate.id);
  }

  wasRead(id: number): boolean {
    return this.steps.some(({ read }) => read.has(id));
  }

  /** The name that a type has in the end. */
  typeNamed(name: string): string {
    return this.renamedTypes.reduce((current, { from, to }) => (current === from ? to : current), name);
  }

  /** The predicate that stands for this one in the end. */
  successorOf(id: number): number {
    const next = this.successors.get(id);
    return next === undefined ? id : this.successorOf(next);
  }

  /** The predicates in which the steps' results depend on this one. It is among them if a step has rewritten it. */
  resultsOf(id: number): Set<number> {
    const own = this.successorOf(id);
    const results = new Set<number>();
    for (const { read, written } of this.steps) {
      const touched = [...read, ...written].map((other) => this.successorOf(other));
      if (touched.some((other) => other === own || results.has(other)))
        for (const other of written) results.add(this.successorOf(other));
    }
    return results;
  }

  /** All the predicates that the steps have written. */
  allResults(): Set<number> {
    return new Set(this.steps.flatMap(({ written }) => Array.from(written, (id) => this.successorOf(id))));
  }
}
