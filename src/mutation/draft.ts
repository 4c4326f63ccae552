import type { StoredBlob } from '../graph/blobs.js';
import type { Catalog, Predicate } from '../graph/catalog.js';
import type { ResolvedIndex } from '../graph/compound.js';
import type { Graph, GraphState } from '../graph/graph.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Key, Segment } from '../posting/segment.js';
import type { Batch, RunChange } from '../posting/snapshot.js';
import { unionAll, type Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';

/** Values that a write gave to a `@unique` predicate in one language. */
export interface UniqueValues {
  readonly predicate: string;
  readonly lang: string;
  readonly values: readonly Value[];
}

/** Keys that a write gave to nodes in a unique compound index. */
export interface UniqueKeys {
  readonly index: ResolvedIndex;
  readonly keys: readonly string[];
}

/** Nodes whose values or edges of one predicate may have changed. */
export interface SubjectChange {
  readonly predicate: string;
  readonly subjects: Uids;
}

/** What the edits since the last `finishWrite` have done. The stages of that function work from it. */
export interface UnfinishedWrite {
  /** The graph before the first of the edits. */
  readonly before: Graph;
  readonly changes: SubjectChange[];
  /** The nodes that were removed whole. */
  readonly removed: Uids[];
  readonly unique: UniqueValues[];
  readonly uniqueKeys: UniqueKeys[];
  /** The graph that the compound indexes agree with, and how many of the `changes` it includes. */
  indexed: { readonly graph: Graph; readonly changes: number };
}

/** Work that a batch of an import leaves for the end of the import, such as checking a constraint again. */
export type DeferredStep = (draft: Draft) => Promise<void>;

/** A private state that a write builds up step by step. Dropping it undoes the write. */
export class Draft {
  /** Every change so far, in order. */
  readonly batch: RunChange[] = [];
  /** The nodes that its finished writes have removed whole. */
  readonly removed: Uids[] = [];
  unfinished: UnfinishedWrite | undefined;
  readonly deferred: DeferredStep[] = [];
  /** Called between the larger steps of a write, so that its owner can start storing what is ready. */
  maybeFlush: (() => Promise<void>) | undefined;
  private readonly base: GraphState;

  constructor(
    public graph: Graph,
    /** The blobs that the draft does not list but may refer to, by hash: those staged for it, and those that it freed. */
    readonly unlistedBlobs = new Map<string, StoredBlob>(),
  ) {
    this.base = graph.state;
  }

  get state(): GraphState {
    return this.graph.state;
  }

  get catalog(): Catalog {
    return this.state.catalog;
  }

  apply(batch: Batch): void {
    if (!batch.length) return;
    for (const change of batch) this.batch.push(change);
    this.setState({ snapshot: this.state.snapshot.apply(batch) });
  }

  /** The record of the present write, which is started if there is none. */
  startWrite(before = this.graph): UnfinishedWrite {
    return (this.unfinished ??= {
      before,
      changes: [],
      removed: [],
      unique: [],
      uniqueKeys: [],
      indexed: { graph: before, changes: 0 },
    });
  }

  /** Applies a change to a run of values or edges, and records it for the end of the write. */
  applyFacts({ name, type }: Predicate, run: string, segment: Segment<number>): void {
    // Edges are keyed by their subjects, and values are one list of their subjects.
    this.startWrite().changes.push({
      predicate: name,
      subjects: type === 'uid' ? (segment.keys as Uids) : segment.uids,
    });
    this.apply([{ run, clear: false, segment }]);
  }

  /** Takes over all that another, finished draft has done. That draft must have started from the same facts. */
  merge(other: Draft): void {
    for (const nodes of other.removed) this.removed.push(nodes);
    if (other.base === this.state) {
      for (const change of other.batch) this.batch.push(change);
      this.graph = this.graph.at(other.state);
      return;
    }
    // A checkpoint has put the same facts into other blocks.
    this.apply(other.batch);
    this.setState({ catalog: other.catalog });
  }

  define(predicate: Predicate): void {
    if (this.catalog.predicates.get(predicate.name) === predicate) return;
    this.setState({ catalog: this.catalog.withPredicates([predicate]) });
  }

  /** Empties the runs whose names pass a test. */
  clearRuns(test: (run: string) => boolean): void {
    const runs = [...this.state.snapshot.runs()].map(([run]) => run).filter(test);
    this.apply(runs.map((run) => ({ run, clear: true, segment: undefined })));
  }

  setState({ catalog = this.catalog, snapshot = this.state.snapshot }: Partial<GraphState>): void {
    this.graph = this.graph.at({ catalog, snapshot });
  }
}

/** The subjects of the changes to one predicate. */
export function changedNodes(changes: readonly SubjectChange[], name: string): Uids {
  return unionAll(changes.filter(({ predicate }) => predicate === name).map(({ subjects }) => subjects));
}

/** Changes to several runs, gathered for one `Draft.apply`. */
export class BatchWriter {
  private readonly runs = new Map<string, { writer: PostingWriter; clear: boolean }>();

  /** The writer of one run. The first call may estimate its `postings` and `bytes` of payload, to save growing. */
  run<K extends Key>(name: string, postings?: number, bytes?: number): PostingWriter<K> {
    return this.entry(name, postings, bytes).writer as PostingWriter<K>;
  }

  clear(name: string): void {
    this.entry(name).clear = true;
  }

  finish(): Batch {
    const batch: RunChange[] = [];
    for (const [run, { writer, clear }] of this.runs) {
      if (clear || writer.size) batch.push({ run, clear, segment: writer.size ? writer.finish() : undefined });
    }
    return batch;
  }

  private entry(name: string, postings = 0, bytes = 0) {
    let entry = this.runs.get(name);
    if (!entry)
      this.runs.set(
        name,
        (entry = { writer: new PostingWriter(Math.max(16, postings), Math.max(64, bytes)), clear: false }),
      );
    return entry;
  }
}
