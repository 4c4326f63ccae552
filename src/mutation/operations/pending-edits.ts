// Operations run in order, but applying each alone would be slow. So their statements are gathered into one `Edits`,
// and that is applied only when an operation depends on something in it, or at the end.

import type { Graph } from '../../graph/graph.js';
import type { Uids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import { updateCompoundIndexes } from '../compound.js';
import { Edits, type PredicateEdits } from '../edits.js';
import { dependentsOf } from '../rules/delete-rules.js';
import type { WriteContext } from '../write-context.js';
import type { OperationObserver } from './observer.js';

/** What one predicate's gathered statements are about. It is brought up to date only when an operation asks. */
class StatementIndex {
  private readonly subjects = new Set<number>();
  private readonly values = new Set<string>();
  private readonly indexed = { sets: 0, deletes: 0, values: 0 };

  constructor(private readonly edits: PredicateEdits) {}

  hasAnySubject(uids: Uint32Array): boolean {
    const { subjects, indexed } = this;
    const { sets, deletes } = this.edits;
    for (; indexed.sets < sets.length; indexed.sets++) subjects.add(sets.subjects[indexed.sets]);
    for (; indexed.deletes < deletes.length; indexed.deletes++) subjects.add(deletes.subjects[indexed.deletes]);
    return uids.some((uid) => subjects.has(uid));
  }

  setsAnyValue(values: readonly Value[]): boolean {
    const { indexed } = this;
    const { sets } = this.edits;
    for (; indexed.values < sets.length; indexed.values++) {
      const target = sets.target(indexed.values);
      if (typeof target === 'object') this.values.add(valueKey(target));
    }
    return values.some((value) => this.values.has(valueKey(value)));
  }
}

/** The edits of the operations so far that have not been applied yet. */
export class PendingEdits {
  private edits = new Edits();
  private readonly indexes = new Map<string, StatementIndex>();
  private readonly removed = new Set<number>();

  constructor(
    private readonly context: WriteContext,
    readonly observer?: OperationObserver,
  ) {}

  /** The state without the pending edits. */
  get graph(): Graph {
    return this.context.graph;
  }

  /** The statements of a predicate, to add to. They are good until the next `apply`. */
  of(predicate: string): PredicateEdits {
    return this.edits.of(predicate);
  }

  /** The statements of a predicate, if it has any. */
  peek(predicate: string): PredicateEdits | undefined {
    return this.edits.predicates.get(predicate);
  }

  /** Returns the first of `count` new uids in a row. */
  allocate(count: number): number {
    const first = this.context.uids.allocate(count);
    this.edits.fresh = { first: this.edits.fresh?.first ?? first, last: first + count - 1 };
    return first;
  }

  /** True if the node is so new that `graph` has nothing of it. */
  isFresh(uid: number): boolean {
    const { fresh } = this.edits;
    return fresh !== undefined && uid >= fresh.first && uid <= fresh.last;
  }

  /** The end of the write removes what cascades from the nodes. With `cascadesNow`, later operations see that too. */
  async remove(uids: Uids, cascadesNow: boolean): Promise<void> {
    // Within one `Edits`, removals come first.
    if (this.edits.predicates.size) await this.apply();
    for (const uid of uids) this.removed.add(uid);
    if (cascadesNow) for (const uid of await dependentsOf(this.graph, uids)) this.removed.add(uid);
  }

  get hasRemovals(): boolean {
    return this.removed.size > 0;
  }

  removesAny(uids: Uint32Array): boolean {
    return this.hasRemovals && uids.some((uid) => this.removed.has(uid));
  }

  changesAny(predicate: string, subjects: Uint32Array): boolean {
    return this.indexOf(predicate)?.hasAnySubject(subjects) ?? false;
  }

  setsAny(predicate: string, values: readonly Value[]): boolean {
    return this.indexOf(predicate)?.setsAnyValue(values) ?? false;
  }

  async apply(): Promise<void> {
    const { edits, removed } = this;
    for (const uid of removed) edits.removed.push(uid);
    if (!edits.removed.length && !edits.predicates.size) return;
    this.edits = new Edits();
    this.indexes.clear();
    removed.clear();
    await this.context.apply(edits);
  }

  /** Applies the edits, and brings along the indexes that otherwise wait for the end of the write. */
  async applyForQuery(): Promise<void> {
    await this.apply();
    await updateCompoundIndexes(this.context.draft);
  }

  private indexOf(predicate: string): StatementIndex | undefined {
    const edits = this.peek(predicate);
    if (!edits) return undefined;
    let index = this.indexes.get(predicate);
    if (!index) this.indexes.set(predicate, (index = new StatementIndex(edits)));
    return index;
  }
}
