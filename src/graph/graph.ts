import type { Task } from '../base/task.js';
import { sortedIndexOf } from '../indexes/scalar/sorted.js';
import type { FieldReader } from '../indexes/sorted/contract.js';
import { SortedIndex } from '../indexes/sorted/sorted-index.js';
import type { BlockCache } from '../posting/cache.js';
import { Run, type ReadContext } from '../posting/run.js';
import type { Key } from '../posting/segment.js';
import type { RunState, Snapshot } from '../posting/snapshot.js';
import type { Catalog, Predicate, TypeEntry } from './catalog.js';
import { GraphColumn } from './column.js';
import { readField, readyIndexesOf } from './compound.js';
import type { GraphReads } from './reads.js';
import { countRun, edgesRun } from './run-names.js';

/** The whole database at one moment. */
export interface GraphState {
  readonly catalog: Catalog;
  readonly snapshot: Snapshot;
}

/** One task's view of one state: the schema, and the runs of each predicate. */
export class Graph implements ReadContext {
  constructor(
    readonly state: GraphState,
    readonly cache: BlockCache,
    readonly task: Task,
    /** Notes what is read, for a transaction or a live query. */
    readonly reads?: GraphReads,
  ) {}

  /** The same task's view of another state. */
  at(state: GraphState): Graph {
    return new Graph(state, this.cache, this.task, this.reads);
  }

  predicate(name: string): Predicate | undefined {
    this.reads?.predicates.add(name);
    return this.state.catalog.predicates.get(name);
  }

  /** Every predicate, `dgraph.type` included, in no particular order. */
  predicates(): Predicate[] {
    if (this.reads) this.reads.allPredicates = true;
    return [...this.state.catalog.predicates.values()];
  }

  types(): ReadonlyMap<string, TypeEntry> {
    if (this.reads) this.reads.types = true;
    return this.state.catalog.types;
  }

  /** A uid predicate's lists of objects by subject, or with `@reverse` the other way. See `readEdgeFacets`. */
  edges(predicate: Predicate, reverse = false): Run<number> {
    return this.run(edgesRun(predicate, reverse));
  }

  /** A scalar predicate's values in one of its `languages`, or untagged. */
  column(predicate: Predicate, lang = ''): GraphColumn {
    return new GraphColumn(this, predicate, lang);
  }

  /** The untagged column, then one for each language. */
  columns(predicate: Predicate): GraphColumn[] {
    return ['', ...predicate.languages].map((lang) => this.column(predicate, lang));
  }

  /** The index of a predicate's untagged values in their order, if it has one that is ready. */
  sortedIndex(predicate: Predicate): SortedIndex | undefined {
    return sortedIndexOf(this.column(predicate));
  }

  /** The type's compound indexes that are ready. */
  compoundIndexes(type: string): SortedIndex[] {
    if (this.reads) this.reads.types = true;
    const indexes = readyIndexesOf(this.state.catalog).get(type) ?? [];
    return indexes.map(({ layout, run, predicates }) => {
      const read: FieldReader = (field, uids) => readField(this, predicates[field], uids);
      return new SortedIndex(layout, this.run(run), read, this.task);
    });
  }

  /** With `@count`, the nodes listed by how many edges or values (in all languages) they have. None is under 0. */
  counts(predicate: Predicate, reverse = false): Run<number> {
    return this.run(countRun(predicate, reverse));
  }

  run<K extends Key>(name: string): Run<K> {
    return new Run(name, this.state.snapshot.state(name) as RunState<K>, this);
  }
}
