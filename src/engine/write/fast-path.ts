import type { Limits } from '../../base/limits.js';
import type { Task } from '../../base/task.js';
import type { MutateRequest } from '../../contract/service.js';
import type { Catalog } from '../../graph/catalog.js';
import type { Tentative, UidAllocator } from '../../journal/uid-allocator.js';
import { PlainReader } from '../../mutation/from-json-fast.js';
import type { Resolved } from './mutate.js';
import { RequestNodes } from './request-nodes.js';

const FEWEST_OBJECTS = 200;
const OBJECTS_PER_TURN = 1024;
/** Far above the uids in use, and small enough for an engine to keep as a small integer. */
const FIRST_STAND_IN = 2 ** 29;

/**
 * A request that only sets a long list of plain objects. Its new nodes have stand-ins for uids until it is resolved. So it
 * can be read during the call, which spares a caller in the engine's own thread a copy that costs more than the reading.
 *
 * Reading gives undefined when the request has to take the general way, which is also where any fault in it is reported.
 */
export class PlainWrite {
  private readonly standIns = new StandIns();
  private readonly nodes = new RequestNodes(this.standIns);
  private readonly reader: PlainReader;
  /** The uid that the edits have for the first new node. */
  private first = FIRST_STAND_IN;

  private constructor(catalog: Catalog, limits: Limits) {
    this.reader = new PlainReader(this.nodes, catalog, limits.depth);
  }

  /** The objects of such a request. */
  static objectsOf(request: string | MutateRequest): readonly unknown[] | undefined {
    if (typeof request === 'string' || Object.keys(request).length > 1) return undefined;
    return Array.isArray(request.set) && request.set.length >= FEWEST_OBJECTS ? request.set : undefined;
  }

  static readAtOnce(objects: readonly unknown[], catalog: Catalog, limits: Limits): PlainWrite | undefined {
    const write = new PlainWrite(catalog, limits);
    return write.read(objects, 0, objects.length) ? write : undefined;
  }

  static async readInTurns(objects: readonly unknown[], catalog: Catalog, task: Task): Promise<PlainWrite | undefined> {
    const write = new PlainWrite(catalog, task.limits);
    for (let from = 0; from < objects.length; from += OBJECTS_PER_TURN) {
      if (!write.read(objects, from, Math.min(from + OBJECTS_PER_TURN, objects.length))) return undefined;
      if (task.due) await task.pause();
    }
    return write;
  }

  /** Numbers the new nodes, in place. Doing so again spoils the earlier result, and all that was made of it. */
  resolve(allocator: UidAllocator, tentative?: Tentative): Resolved {
    const { first, standIns, nodes } = this;
    const { count } = standIns;
    const { edits } = this.reader;
    const isNew = (uid: number) => uid >= first && uid < first + count;
    if (!allocator.nameUpTo(standIns.highestNamed)) {
      edits.mapUids((uid) => {
        if (!isNew(uid)) allocator.name(uid, tentative);
        return uid;
      });
    }
    const taken = (this.first = allocator.take(count));
    if (tentative) for (let i = 0; i < count; i++) tentative.uids.push(taken + i);
    if (count) edits.mapUids((uid) => (isNew(uid) ? uid - first + taken : uid));
    return { edits: [edits], result: { uids: nodes.created(taken - FIRST_STAND_IN) } };
  }

  private read(objects: readonly unknown[], from: number, to: number): boolean {
    return this.reader.read(objects, from, to) && this.standIns.highestNamed < FIRST_STAND_IN;
  }
}

class StandIns implements Pick<UidAllocator, 'take' | 'name'> {
  count = 0;
  highestNamed = 0;

  take(): number {
    return FIRST_STAND_IN + this.count++;
  }

  name(uid: number): void {
    if (uid > this.highestNamed) this.highestNamed = uid;
  }
}
