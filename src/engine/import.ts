import { GraphError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { Schema } from '../dql/schema-tree.js';
import { importSource } from '../formats/import.js';
import type { ImportOptions, ImportResult } from '../formats/options.js';
import type { Graph } from '../graph/graph.js';
import type { Journal } from '../journal/journal.js';
import { alterSchema, dropAll, hasFacts } from '../mutation/alter.js';
import { applyEdits, checkUnique } from '../mutation/apply.js';
import type { Edits } from '../mutation/edits.js';
import type { Loader } from '../mutation/loader.js';
import { Bulk } from './bulk.js';
import type { Core } from './core.js';

export function runImport(core: Core, task: Task, source: AsyncIterable<Uint8Array>, options: ImportOptions) {
  return Bulk.run(core, task, async (bulk): Promise<ImportResult> => {
    bulk.letOthersWrite();
    const loader = new BulkLoader(bulk, core.journal, await isEmpty(bulk.draft.graph));
    const result = await importSource(interruptible(source, task), options, loader);
    loader.giveBack();
    return result;
  });
}

async function isEmpty(graph: Graph): Promise<boolean> {
  for (const predicate of graph.predicates()) if (await hasFacts(graph, predicate)) return false;
  return true;
}

/** A source that stalls must not keep the import from being stopped. */
async function* interruptible(source: AsyncIterable<Uint8Array>, task: Task): AsyncGenerator<Uint8Array> {
  const chunks = source[Symbol.asyncIterator]();
  try {
    for (let next = await task.race(chunks.next()); !next.done; next = await task.race(chunks.next())) yield next.value;
  } finally {
    chunks.return?.().catch(() => undefined);
  }
}

class BulkLoader implements Loader {
  /** The reserved uids that are still unused. */
  private next = 0;
  private end = 0;
  private used = 0;
  /** Predicates with an id from here on are the import's own. */
  private readonly firstOwnId: number;

  constructor(
    private readonly bulk: Bulk,
    private readonly journal: Journal,
    readonly untouched: boolean,
  ) {
    this.firstOwnId = bulk.draft.catalog.nextId;
  }

  get graph(): Graph {
    return this.bulk.draft.graph;
  }

  newUid(): number {
    if (this.next === this.end) throw new GraphError('internal', 'The import used more uids than it reserved.');
    this.used++;
    return this.next++;
  }

  async reserve(count: number): Promise<void> {
    if (this.end - this.next >= count) return;
    this.giveBack();
    const size = Math.max(count, this.used);
    this.next = await this.journal.reserveUids(size);
    this.end = this.next + size;
  }

  async keepUids(highest: number): Promise<void> {
    const { uids } = this.journal;
    const room = this.end - this.next;
    const overlaps = room > 0 && highest >= this.next;
    if (overlaps) this.giveBack();
    if (highest >= uids.free.next && highest < uids.free.ceiling)
      await this.journal.storeUids(() => uids.name(highest));
    if (overlaps) await this.reserve(room);
  }

  async alter(schema: Schema, inferred?: readonly string[]): Promise<void> {
    await alterSchema(this.bulk.draft, schema, { rest: () => this.bulk.rest() }, inferred);
  }

  dropAll(): Promise<void> {
    dropAll(this.bulk.draft);
    this.bulk.replacesAll = true;
    return Promise.resolve();
  }

  async write(edits: Edits, { verbatim }: { verbatim?: boolean } = {}): Promise<void> {
    this.nameUids(edits);
    await applyEdits(this.bulk.draft, edits, { verbatim, widens: ({ id }) => id >= this.firstOwnId });
    await checkUnique(this.bulk.draft);
    await this.bulk.rest();
  }

  /** `keepUids` with a very high uid leaves the lower ones free, so each of those that is used has to be noted. */
  private nameUids({ predicates }: Edits): void {
    const { uids } = this.journal;
    for (const { sets } of predicates.values()) {
      for (let i = 0; i < sets.length; i++) {
        const target = sets.targets[i];
        uids.name(sets.subjects[i]);
        if (typeof target === 'number') uids.name(target);
      }
    }
  }

  giveBack(): void {
    if (this.next < this.end) this.journal.uids.giveBack(this.next, this.end);
    this.end = this.next;
  }
}
