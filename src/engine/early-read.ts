// A caller in the engine's own thread may change its input once `mutate` has returned, so the input is normally copied.
// For a long list of objects, that copy and its collection cost more than reading them does. Such a list is read into
// edits during the call instead, with stand-ins for the uids of its new nodes. What a number array or an object with
// coordinates means then follows the schema as it is at the call; if that leaves it open, the input is copied after all.

import type { Limits } from '../base/limits.js';
import type { Catalog } from '../graph/catalog.js';
import type { UidAllocator } from '../journal/uid-allocator.js';
import { readPlainJson } from '../mutation/from-plain-json.js';
import type { Resolved } from './mutate.js';
import { RequestNodes } from './request-nodes.js';
import type { MutateRequest } from './service.js';

const FEWEST_OBJECTS = 200;
/** Far above the uids in use, and small enough for an engine to keep as a small integer. */
const FIRST_STAND_IN = 2 ** 29;

/** Numbers the new nodes of the edits. It does so afresh for each attempt to commit. */
export type Resolver = (allocator: UidAllocator) => Resolved;

/** Undefined when the request has to be read at its turn, which is also where any fault in it is reported. */
export function readEarly(request: MutateRequest, catalog: Catalog, limits: Limits): Resolver | undefined {
  const { set } = request;
  if (!Array.isArray(set) || set.length < FEWEST_OBJECTS || Object.keys(request).length > 1) return undefined;
  const standIns = new StandIns();
  const nodes = new RequestNodes(standIns);
  const edits = readPlainJson(set, nodes, catalog, limits);
  if (!edits || standIns.highestNamed >= FIRST_STAND_IN) return undefined;

  const { count, highestNamed } = standIns;
  let first = FIRST_STAND_IN;
  const isNew = (uid: number) => uid >= first && uid < first + count;
  return (allocator) => {
    if (!allocator.nameUpTo(highestNamed)) {
      edits.mapUids((uid) => {
        if (!isNew(uid)) allocator.name(uid);
        return uid;
      });
    }
    const taken = allocator.take(count);
    if (count) edits.mapUids((uid) => (isNew(uid) ? uid - first + taken : uid));
    first = taken;
    return { edits: [edits], result: { uids: nodes.created(first - FIRST_STAND_IN) } };
  };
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
