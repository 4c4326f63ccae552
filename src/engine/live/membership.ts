// Whether a commit can change which nodes a list has, or their order.
//
// A list that walks an index depends on a range which nodes outside its filter also enter and leave. But if its filter and
// order look only at each node's own facts, just the nodes that a commit changed need to be tested.

import { conjunctsOf, hasType } from '../../dql/calls.js';
import type { Argument, Block, Filter } from '../../dql/tree.js';
import { callsOf } from '../../dql/walk.js';
import { parseRunName } from '../../graph/run-names.js';
import type { Transition } from '../../journal/version.js';
import { indexOf, intersection, toUids, unionAll, type Uids } from '../../posting/uids.js';
import { QueryContext } from '../../query/context.js';
import { bindFilter } from '../../query/match/filter.js';
import type { Core } from '../core.js';

const LOCAL_FUNCTIONS = /^(eq|le|lt|ge|gt|between|has|type|uid|uid_in|anyofterms|allofterms)$/;
/** Testing more changed nodes than this takes as long as running a list again. */
const MAX_SUBJECTS = 500;

/** Whether a filter depends only on the facts of the tested node, and on those of the nodes that it names by uid. */
export function isLocalFilter(filter: Filter | undefined): boolean {
  switch (filter?.kind) {
    case undefined:
      return true;
    case 'call':
      return LOCAL_FUNCTIONS.test(filter.name) && filter.args.every(isLocalArgument);
    case 'and':
    case 'or':
      return filter.operands.every(isLocalFilter);
    case 'not':
      return isLocalFilter(filter.operand);
    case 'defaulted':
      return isLocalFilter(filter.comparison);
    case 'related':
      return !filter.reverse && filter.filter?.kind === 'call' && filter.filter.name === 'uid';
    default:
      return false;
  }
}

function isLocalArgument(argument: Argument): boolean {
  if (argument.kind === 'predicate') return (argument.reverse ?? argument.through ?? argument.lang) === undefined;
  return argument.kind === 'literal' || argument.kind === 'list' || argument.kind === 'uids';
}

/** The nodes that one commit changed and, by the text of a condition, those that pass it. All lists share this. */
interface ChangedNodes {
  readonly subjects: Uids;
  readonly passing: Map<string, Promise<Uids>>;
}

const changedNodes = new WeakMap<Transition, ChangedNodes>();

export class MembershipTest {
  private readonly conditions: ReadonlyMap<string, Filter>;
  private readonly named: Uids;

  /** Undefined if a change to one node can move another into the block's list. */
  static of(core: Core, { func, type = '', filter, order = [], spread, distinct }: Block): MembershipTest | undefined {
    const conditions = [...conjunctsOf(filter), func ?? hasType(type)];
    const isLocalOrder = order.every((key) => key.kind === 'predicate' || (key.kind === 'value' && !key.via));
    const isLocal = isLocalOrder && !spread && !distinct && conditions.every(isLocalFilter);
    return isLocal ? new MembershipTest(core, conditions) : undefined;
  }

  private constructor(
    private readonly core: Core,
    conditions: readonly Filter[],
  ) {
    this.conditions = new Map(conditions.map((condition) => [JSON.stringify(condition), condition]));
    const args = conditions.flatMap((condition) => callsOf(condition)).flatMap((call) => call.args);
    this.named = toUids(args.flatMap((argument) => (argument.kind === 'uids' && argument.uids) || []).map(Number));
  }

  /** True if no changed node is among the `listed` ones, or passes the filter now. */
  async rulesOut(transition: Transition, listed: Uint32Array): Promise<boolean> {
    const { gap, batch, before, after } = transition;
    if (gap || before.catalog !== after.catalog || batch.some(({ clear }) => clear)) return false;
    let changed = changedNodes.get(transition);
    if (!changed) changedNodes.set(transition, (changed = { subjects: subjectsOf(transition), passing: new Map() }));
    const { subjects, passing } = changed;
    const isChanged = (uid: number) => indexOf(subjects, uid) >= 0;
    if (subjects.length > MAX_SUBJECTS || listed.some(isChanged) || this.named.some(isChanged)) return false;

    let left = subjects;
    for (const [text, condition] of this.conditions) {
      let finding = passing.get(text);
      if (!finding) passing.set(text, (finding = this.passingOf(subjects, condition, transition)));
      left = intersection(left, await finding);
      if (!left.length) return true;
    }
    return false;
  }

  /** After a failure all of them count, so that the list runs again and reports it. */
  private passingOf(subjects: Uids, condition: Filter, { after }: Transition): Promise<Uids> {
    const { core } = this;
    return core
      .read(
        core.task(),
        async (graph) => (await bindFilter(new QueryContext(graph), condition).find(subjects)).uids,
        undefined,
        after,
      )
      .catch(() => subjects);
  }
}

function subjectsOf({ batch }: Transition): Uids {
  return unionAll(
    batch.flatMap(({ run, segment }) => {
      const { isData, role } = parseRunName(run);
      return isData && segment ? [role === 'edges' ? (segment.keys as Uids) : segment.uids] : [];
    }),
  );
}
