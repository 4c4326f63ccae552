// Indexes that an older release built differently. Opening rebuilds them in storage. Where it cannot, as on a read-only
// handle or a full disk, reads use a copy that is rebuilt in memory, so the database still opens and answers rightly.

import { hasCode } from '../../base/errors.js';
import type { Parts } from '../../base/parts.js';
import type { Task } from '../../base/task.js';
import type { Catalog, Predicate } from '../../graph/catalog.js';
import { valuesRun } from '../../graph/run-names.js';
import { INDEX_KINDS } from '../../indexes/registry.js';
import { graphOf, type Version } from '../../journal/version.js';
import { Draft } from '../../mutation/draft.js';
import { PredicateRebuilder } from '../../mutation/rebuild.js';
import type { RunState } from '../../posting/snapshot.js';

/** The predicates with an index that an older release built differently, and that queries cannot do without. */
export function predicatesWithStaleIndexes({ predicates }: Catalog, parts: Parts): Predicate[] {
  return [...predicates.values()].filter(({ indexes = [], versions }) =>
    indexes.some(({ name }) =>
      parts.named(INDEX_KINDS, name).some((kind) => kind.version !== versions[name] && !kind.buildsInBackground),
    ),
  );
}

type Runs = (readonly [run: string, state: RunState])[];

interface Copy {
  /** The runs of values that it was built from. */
  readonly sources: readonly RunState[];
  readonly runs: Promise<Runs>;
}

/** Copies in memory of the outdated indexes. Each is kept until its predicate's values change. */
export class RebuiltIndexes {
  private catalog: Catalog | undefined;
  private stale: Predicate[] = [];
  private readonly copies = new WeakMap<Predicate, Copy>();

  constructor(private readonly newTask: () => Task) {}

  areNeededBy({ catalog }: Version, parts: Parts): boolean {
    if (catalog !== this.catalog) [this.catalog, this.stale] = [catalog, predicatesWithStaleIndexes(catalog, parts)];
    return this.stale.length > 0;
  }

  /** The version with the copies in place of its outdated indexes. */
  async overlay(version: Version, parts: Parts): Promise<Version> {
    const runs: Runs = [];
    for (const predicate of predicatesWithStaleIndexes(version.catalog, parts))
      runs.push(...(await this.copyOf(predicate, version)));
    return { ...version, snapshot: version.snapshot.replace(runs) };
  }

  private copyOf(predicate: Predicate, version: Version): Promise<Runs> {
    const sources = ['', ...predicate.languages].map((lang) => version.snapshot.state(valuesRun(predicate, lang)));
    const known = this.copies.get(predicate);
    if (known?.sources.every((source, i) => source === sources[i])) return known.runs;
    const runs = this.build(predicate, version);
    this.copies.set(predicate, { sources, runs });
    runs.catch(() => this.copies.delete(predicate));
    return runs;
  }

  private async build(predicate: Predicate, version: Version): Promise<Runs> {
    // Reads share the copy, so it has a task of its own that none of them can cancel.
    const draft = new Draft(graphOf(version, this.newTask()));
    try {
      await new PredicateRebuilder(draft, {}).upgrade(predicate);
    } catch (error) {
      if (!hasCode(error, 'corrupt')) throw error;
      // Damaged values must not fail the reads that do not need them, so the stored index stays in use.
      return [];
    }
    return draft.batch.map(({ run }) => [run, draft.state.snapshot.state(run)]);
  }
}
