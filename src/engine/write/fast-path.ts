import type { Limits } from '../../base/limits.js';
import type { Task } from '../../base/task.js';
import type { MutateRequest } from '../../contract/service.js';
import type { Catalog } from '../../graph/catalog.js';
import type { TentativeUids, UidAllocator } from '../../journal/uid-allocator.js';
import { FastJsonReader } from '../../mutation/from-json-fast.js';
import type { ResolvedRequest } from './resolved-request.js';
import { RequestNodes } from './request-nodes.js';

const MIN_OBJECTS = 200;
const OBJECTS_PER_YIELD = 1024;
/** Far above the uids in use, and small enough for an engine to keep as a small integer. */
const FIRST_PLACEHOLDER = 2 ** 29;

/**
 * A request that only sets a long list of plain objects. Its new nodes have stand-ins for uids until it is resolved. So it
 * can be read during the call, which spares a caller in the engine's own thread a copy that costs more than the reading.
 *
 * Reading gives undefined when the request has to take the general way, which is also where any fault in it is reported.
 */
export class FastPathWrite {
  private readonly placeholders = new PlaceholderAllocator();
  private readonly nodes = new RequestNodes(this.placeholders);
  private readonly reader: FastJsonReader;
  /** The uid that the edits have for the first new node. */
  private first = FIRST_PLACEHOLDER;

  private constructor(catalog: Catalog, limits: Limits) {
    this.reader = new FastJsonReader(this.nodes, catalog, limits.depth);
  }

  /** The objects of such a request. */
  static objectsOf(request: string | MutateRequest): readonly unknown[] | undefined {
    if (typeof request === 'string' || Object.keys(request).length > 1) return undefined;
    return Array.isArray(request.set) && request.set.length >= MIN_OBJECTS ? request.set : undefined;
  }

  static readNow(objects: readonly unknown[], catalog: Catalog, limits: Limits): FastPathWrite | undefined {
    const write = new FastPathWrite(catalog, limits);
    return write.read(objects, 0, objects.length) ? write : undefined;
  }

  static async readYielding(
    objects: readonly unknown[],
    catalog: Catalog,
    task: Task,
  ): Promise<FastPathWrite | undefined> {
    const write = new FastPathWrite(catalog, task.limits);
    for (let from = 0; from < objects.length; from += OBJECTS_PER_YIELD) {
      if (!write.read(objects, from, Math.min(from + OBJECTS_PER_YIELD, objects.length))) return undefined;
      if (task.shouldYield) await task.yield();
    }
    return write;
  }

  /** Numbers the new nodes, in place. Doing so again spoils the earlier result, and all that was made of it. */
  resolve(allocator: UidAllocator, tentative?: TentativeUids): ResolvedRequest {
    const { first, placeholders, nodes } = this;
    const { count } = placeholders;
    const { edits } = this.reader;
    const isNew = (uid: number) => uid >= first && uid < first + count;
    if (!allocator.markUsedUpTo(placeholders.highestUsed)) {
      edits.mapUids((uid) => {
        if (!isNew(uid)) allocator.markUsed(uid, tentative);
        return uid;
      });
    }
    const taken = (this.first = allocator.allocate(count));
    if (tentative) for (let i = 0; i < count; i++) tentative.uids.push(taken + i);
    if (count) edits.mapUids((uid) => (isNew(uid) ? uid - first + taken : uid));
    return { edits: [edits], result: { uids: nodes.created(taken - FIRST_PLACEHOLDER) } };
  }

  private read(objects: readonly unknown[], from: number, to: number): boolean {
    return this.reader.read(objects, from, to) && this.placeholders.highestUsed < FIRST_PLACEHOLDER;
  }
}

class PlaceholderAllocator implements Pick<UidAllocator, 'allocate' | 'markUsed'> {
  count = 0;
  highestUsed = 0;

  allocate(): number {
    return FIRST_PLACEHOLDER + this.count++;
  }

  markUsed(uid: number): void {
    if (uid > this.highestUsed) this.highestUsed = uid;
  }
}
