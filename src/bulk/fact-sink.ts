import type { ImportOptions } from '../contract/import-export.js';
import type { Schema } from '../dql/schema-tree.js';
import { Edits } from '../mutation/edits.js';
import { UNTAGGED } from '../mutation/statements.js';
import { UidBuffer } from '../posting/uids.js';
import { isText } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Facets, Value } from '../values/value.js';
import type { Loader } from './loader.js';
import { NodeMap, type NodeRef } from './node-map.js';
import { ImportWarnings } from './warnings.js';

/** One fact of a file. */
export interface FileFact {
  readonly subject: NodeRef;
  readonly predicate: string;
  readonly object: Value | NodeRef;
  readonly lang: string;
  readonly facets: Facets | undefined;
  readonly line: number;
}

/** Statements that are made only when they are about to be written. `make` calls `FactSink.add`. */
interface Deferred {
  readonly count: number;
  make(position: number): void;
}

/** The kinds of object that a predicate has been given so far. Null when a schema says what it holds. */
type ObservedTypes = {
  readonly edges: boolean;
  floats: boolean;
  longInts: boolean;
  texts: boolean;
  others: boolean;
} | null;

const BATCH_STATEMENTS = 50_000;
/** A batch ends early once its part of the file has this many bytes. */
const BATCH_BYTES = 16_000_000;
const DEFERRED_BATCH = 1024;

/** Takes the facts that a reader finds, without making it wait, and writes them in batches. */
export class FactSink {
  facts = 0;
  /** Set to store values in the type that they come in. */
  verbatim = false;
  /** Set when the file's format has no way to tell one edge from a list of them. */
  edgesAreLists = false;
  /** Set when a value must add to those that earlier files gave a node, and not replace them. */
  accumulates = false;
  /** Predicates in which a node's last value wins, even if they could widen to a list. */
  readonly singleValued = new Set<string>();
  readonly nodes: NodeMap;
  readonly warnings = new ImportWarnings();
  /** The subjects of the facts so far, other than new nodes. A node may be listed more than once. */
  readonly updatedNodes = new UidBuffer();
  private pending: (FileFact | Deferred)[] = [];
  private edits = new Edits();
  private bufferedStatements = 0;
  private bufferedBytes = 0;
  private readonly lists = new Set<string>();
  private readonly observedTypes = new Map<string, ObservedTypes>();

  constructor(
    readonly loader: Loader,
    readonly options: ImportOptions,
    readonly reportProgress: () => void,
  ) {
    this.nodes = new NodeMap(loader, options.keepUids ?? false);
  }

  add(fact: FileFact): void {
    this.pending.push(fact);
  }

  /** Adds many statements that need no new nodes, without holding them all. */
  addLater(count: number, make: Deferred['make']): void {
    this.pending.push({ count, make });
  }

  /** Deletes what a node that was already in the database has in one predicate and language. */
  clear(uid: number, predicate: string, lang: string): void {
    const known = this.loader.graph.predicate(predicate);
    if (!known) return;
    this.noteUpdated(uid);
    this.edits.of(predicate).delete(uid, undefined, known.languages.length ? lang || UNTAGGED : lang);
    this.bufferedStatements++;
  }

  /** Notes that the file spells a predicate as a list, even if with one element. */
  markList(predicate: string): void {
    this.lists.add(predicate);
  }

  readonly keepsBoth = (name: string): boolean => {
    if (this.accumulates) this.warnings.add(`${name} list`, `${name} is now a list, since a node has several values.`);
    return this.accumulates;
  };

  /** The predicates without a declared type that were given both text and other values. */
  mixedPredicates(): string[] {
    return [...this.observedTypes].flatMap(([name, observed]) => (observed?.texts && observed.others ? name : []));
  }

  readonly onReplaced = (name: string): void =>
    this.warnings.add(
      `${name} single`,
      `${name} is not a list, so where a node has several values only the last is kept.`,
    );

  /** Readers call this after each piece of a file, with its size. It lets other work run, and writes a full batch. */
  async advance(bytes: number): Promise<void> {
    await this.nodes.assign();
    await this.takePending();
    if ((this.bufferedBytes += bytes) >= BATCH_BYTES) await this.write();
    const { task } = this.loader.graph;
    task.throwIfAborted();
    this.reportProgress();
    if (task.shouldYield) await task.yield();
  }

  /** Writes everything so far. */
  async flush(): Promise<void> {
    await this.advance(0);
    await this.write();
  }

  async alter(schema: Schema, inferred?: readonly string[]): Promise<void> {
    await this.flush();
    await this.loader.alter(schema, inferred);
  }

  private async takePending(): Promise<void> {
    const { pending } = this;
    this.pending = [];
    for (const entry of pending) {
      if ('make' in entry) {
        for (let position = 0; position < entry.count; position++) {
          entry.make(position);
          if (this.pending.length >= DEFERRED_BATCH) await this.takePending();
        }
        await this.takePending();
        continue;
      }
      this.addEdit(entry);
      this.facts++;
      if (++this.bufferedStatements >= BATCH_STATEMENTS) await this.write();
    }
  }

  private async write(): Promise<void> {
    const { edits, bufferedStatements } = this;
    for (const [name, own] of edits.predicates) {
      own.list = this.lists.has(name) || (this.edgesAreLists && own.sets.type(0) === 'uid');
    }
    this.edits = new Edits();
    this.bufferedStatements = this.bufferedBytes = 0;
    await this.nodes.reserveKeptUids();
    if (bufferedStatements) await this.loader.write(edits, this);
  }

  private addEdit({ subject, predicate, object, lang, facets, line }: FileFact): void {
    if (subject > 0) this.noteUpdated(subject);
    const isEdge = typeof object === 'number';
    let name = predicate;
    let observed = this.observedTypesOf(name, isEdge);
    // RDF and JSON let one name have both nodes and values. A predicate cannot, so the kind that came second moves.
    if (observed && observed.edges !== isEdge) {
      const kind = isEdge ? 'node' : 'value';
      observed = this.observedTypesOf((name = `${predicate}.${kind}`), isEdge);
      this.warnings.add(name, `Line ${line}: ${predicate} has both nodes and values. Its ${kind}s are in ${name}.`);
    }
    if (observed && !isEdge) observed[isText(object) ? 'texts' : 'others'] = true;
    const value = isEdge ? this.nodes.uidOf(object) : observed ? preservePrecision(object, observed) : object;
    this.edits.of(name).set(this.nodes.uidOf(subject), value, lang, facets, line);
  }

  private noteUpdated(uid: number): void {
    const { items, length } = this.updatedNodes;
    if (items[length - 1] !== uid) this.updatedNodes.push(uid);
  }

  private observedTypesOf(name: string, isEdge: boolean): ObservedTypes {
    let observed = this.observedTypes.get(name);
    if (observed === undefined) {
      const known = this.loader.graph.predicate(name);
      const isDeclared = this.verbatim || (known && !known.inferred);
      const edges = known ? known.type === 'uid' : isEdge;
      observed = isDeclared ? null : { edges, floats: false, longInts: false, texts: false, others: false };
      this.observedTypes.set(name, observed);
    }
    return observed;
  }
}

/** Ints beyond 2^53 would be rounded if their predicate widened to float, so beside floats they make it a bigfloat. */
function preservePrecision(value: Value, observed: NonNullable<ObservedTypes>): Value {
  if (value.type === 'float') observed.floats = true;
  else if (typeof value.value === 'bigint') observed.longInts = true;
  else return value;
  return (observed.floats && observed.longInts && tryConvert(value, 'bigfloat')) || value;
}
