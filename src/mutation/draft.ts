import type { Catalog, Predicate } from '../graph/catalog.js';
import type { Graph, GraphState } from '../graph/graph.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Key } from '../posting/segment.js';
import type { Batch, RunChange } from '../posting/snapshot.js';
import type { Value } from '../values/value.js';

/** Values that were given to a `@unique` predicate, to be checked once the whole request has been applied. */
export interface UniqueValues {
  readonly predicate: string;
  readonly lang: string;
  readonly values: readonly Value[];
}

/** A private state that a write builds up step by step. Dropping it undoes the write. */
export class Draft {
  /** Every change so far, in order. */
  batch: RunChange[] = [];
  unique: UniqueValues[] = [];
  /** Called between the larger steps of a write, so that its owner can start storing what is ready. */
  maybeFlush: (() => Promise<void>) | undefined;

  constructor(public graph: Graph) {}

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

/** Changes to several runs, gathered for one `Draft.apply`. */
export class BatchWriter {
  private readonly runs = new Map<string, { writer: PostingWriter; clear: boolean }>();

  /** About how many `postings` and `bytes` of payload it will get. */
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
