import { NO_PARTS } from '../base/parts.js';
import type { Task } from '../base/task.js';
import type { Column, Index, IndexKind } from '../indexes/contract.js';
import { INDEX_KINDS } from '../indexes/registry.js';
import type { ReadContext, Run } from '../posting/run.js';
import type { Key, Segment } from '../posting/segment.js';
import type { Uids } from '../posting/uids.js';
import { borrowingVectors } from '../values/vectors.js';
import type { Fact, Value } from '../values/value.js';
import type { Predicate } from './catalog.js';
import { readFacts, readValue } from './facts.js';
import { indexPrefix, VALUES_KEY, valuesRun } from './run-names.js';

const NONE: readonly never[] = [];
const NO_OPTIONS = {};

/** What a column needs of its `Graph`. */
interface RunSource extends ReadContext {
  run<K extends Key>(name: string): Run<K>;
}

/** The values of one scalar predicate in one language. */
export class GraphColumn implements Column {
  /** One list, under `VALUES_KEY`, of the nodes that have a value. The functions in facts.ts read its payloads. */
  readonly run: Run<number>;

  constructor(
    private readonly graph: RunSource,
    readonly predicate: Predicate,
    readonly lang: string,
  ) {
    this.run = graph.run(valuesRun(predicate, lang));
  }

  get task(): Task {
    return this.graph.task;
  }

  get size(): number {
    return this.run.size;
  }

  async uids(): Promise<Uids> {
    return this.run.uids(VALUES_KEY);
  }

  /** Each node's values with their facets. */
  async facts(uids: Uids): Promise<(readonly Fact[])[]> {
    const facts = filled<readonly Fact[]>(uids.length, NONE);
    await this.run.find(VALUES_KEY, uids, (i, segment, at) => (facts[i] = readFacts(this.predicate, segment, at)));
    return facts;
  }

  async values(uids: Uids): Promise<(readonly Value[])[]> {
    const values = filled<readonly Value[]>(uids.length, NONE);
    await this.run.find(VALUES_KEY, uids, (i, segment, at) => (values[i] = this.valuesAt(segment, at)));
    return values;
  }

  async visit(uids: Uids, visit: (uid: number, values: readonly Value[]) => void): Promise<void> {
    return this.run.find(VALUES_KEY, uids, (i, segment, at) =>
      borrowingVectors(() => visit(uids[i], this.valuesAt(segment, at))),
    );
  }

  async *scan(): AsyncGenerator<{ uids: Uids; values: (readonly Value[])[] }> {
    for await (const { segment, from, to } of this.run.iterate(VALUES_KEY)) {
      const values = [];
      for (let at = from; at < to; at++) values.push(this.valuesAt(segment, at));
      yield { uids: segment.uids.subarray(from, to), values };
    }
  }

  index(name: string): Index | undefined {
    const declared = this.predicate.indexes?.find((index) => index.name === name);
    if (!declared) return undefined;
    const kind = this.task.parts.require(INDEX_KINDS, name);
    if (isBuilding(this.predicate, kind)) return undefined;
    const { graph } = this;
    const id = indexPrefix(this.predicate, this.lang, name);
    return {
      kind,
      options: declared.options ?? NO_OPTIONS,
      column: this,
      id,
      indexCache: graph.cache.indexCache,
      run: <K extends Key>(run = '') => graph.run<K>(id + run),
    };
  }

  /** Every index that is not building. It throws if a part is absent, so no write leaves an index stale. */
  indexes(): Index[] {
    return (this.predicate.indexes ?? []).flatMap(({ name }) => this.index(name) ?? []);
  }

  private valuesAt(segment: Segment, posting: number): readonly Value[] {
    if (this.predicate.list) return readFacts(this.predicate, segment, posting).map((fact) => fact.value);
    const value = readValue(this.predicate, segment, posting);
    return value ? [value] : NONE;
  }
}

/** The kinds of the predicate's indexes that wait for a background job to build them. */
export function buildingIndexes(predicate: Predicate): string[] {
  const names = (predicate.indexes ?? []).map(({ name }) => name);
  return names.filter((name) => NO_PARTS.named(INDEX_KINDS, name).some((kind) => isBuilding(predicate, kind)));
}

function isBuilding({ versions }: Predicate, kind: IndexKind): boolean {
  return kind.buildsInBackground === true && versions[kind.name] !== kind.version;
}

export function filled<T>(length: number, value: T): T[] {
  // oxlint-disable-next-line unicorn/no-new-array -- several times quicker than Array.from or pushing
  return new Array<T>(length).fill(value);
}
