// Rebuilding what is derived from a predicate's facts, when its declaration or the code of an index has changed.

import { catalogEntryFor } from '../graph/built-in.js';
import type { Predicate } from '../graph/catalog.js';
import { parseRunName } from '../graph/run-names.js';
import { buildDerived, derivedRunsOf, NEVER_BUILT, type AlterHooks, type DerivedRuns } from './build-derived.js';
import type { Draft } from './draft.js';

/** Rebuilds any number of a draft's predicates, each at most once. */
export class PredicateRebuilder {
  /** The names of the runs that hold indexes, reverse edges and counts, by the id of their predicate. */
  private derivedRuns: Map<number, string[]> | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly hooks: AlterHooks,
  ) {}

  /** Puts `next` in the place of `earlier`, and builds what it has that `earlier` lacked. */
  replace(earlier: Predicate, next: Predicate): Promise<void> {
    const kept = keptRoles(earlier, next);
    const lacksCollated = 'collated' in next.versions && !kept.has('collated');
    const canWait = lacksCollated && this.hooks.leavesForLater?.(this.draft.graph.column(next).size);
    return this.rebuild(canWait ? { ...next, versions: { ...next.versions, collated: NEVER_BUILT } } : next, kept);
  }

  /** Builds the indexes that an older release built differently, or that were left for later. */
  upgrade(predicate: Predicate): Promise<void> {
    const next = this.withCurrentVersions(predicate);
    return this.rebuild(next, keptRoles(predicate, next));
  }

  /** Builds everything afresh. */
  reindex(predicate: Predicate): Promise<void> {
    return this.rebuild(this.withCurrentVersions(predicate), new Set());
  }

  private withCurrentVersions(predicate: Predicate): Predicate {
    return { ...predicate, versions: catalogEntryFor(predicate, predicate, this.draft.graph.task.parts).versions };
  }

  private async rebuild(predicate: Predicate, kept: ReadonlySet<string>): Promise<void> {
    const { draft, hooks } = this;
    draft.define(predicate);
    const stale = this.runsOf(predicate).filter((run) => !kept.has(parseRunName(run).role.split('/')[0]));
    draft.apply(stale.map((run) => ({ run, clear: true, segment: undefined })));
    const all = derivedRunsOf(predicate);
    const derived: DerivedRuns = {
      indexes: all.indexes.filter((kind) => !kept.has(kind)),
      reverse: all.reverse && !kept.has('reverse'),
      count: all.count && !kept.has('count'),
      reverseCount: all.reverseCount && !kept.has('count.reverse'),
    };
    if (!derived.indexes.length && !derived.reverse && !derived.count && !derived.reverseCount) return;
    const runs = [draft.graph.edges(predicate), ...draft.graph.columns(predicate)];
    hooks.onStart?.(runs.reduce((sum, { size }) => sum + size, 0));
    await buildDerived(draft, predicate, derived, {
      spill: () => hooks.spill?.() ?? Promise.resolve(),
      onProgress: (done, total) => hooks.onProgress?.(predicate.name, done, total),
    });
  }

  /** The runs are listed only once, since doing so for each of thousands of predicates would take quadratic time. */
  private runsOf(predicate: Predicate): readonly string[] {
    if (!this.derivedRuns) {
      const byId = (this.derivedRuns = new Map<number, string[]>());
      for (const [run] of this.draft.state.snapshot.runs()) {
        const { id, isData } = parseRunName(run);
        if (!isData && !byId.get(id)?.push(run)) byId.set(id, [run]);
      }
    }
    return this.derivedRuns.get(predicate.id) ?? [];
  }
}

/** The roles of the derived runs that stay valid when `earlier` becomes `next`. An index's role is its kind. */
function keptRoles(earlier: Predicate, next: Predicate): Set<string> {
  const kept = new Set<string>();
  if (earlier.type !== next.type) return kept;
  const spell = (options = {}) => JSON.stringify(Object.entries(options).sort(([a], [b]) => (a < b ? -1 : 1)));
  for (const { name, options } of next.indexes ?? []) {
    const old = earlier.indexes?.find((index) => index.name === name);
    if (old && spell(old.options) === spell(options) && earlier.versions[name] === next.versions[name]) kept.add(name);
  }
  const [had, has] = [derivedRunsOf(earlier), derivedRunsOf(next)];
  if (had.reverse && has.reverse) kept.add('reverse');
  if (had.count && has.count) kept.add('count');
  if (had.reverseCount && has.reverseCount) kept.add('count.reverse');
  return kept;
}
