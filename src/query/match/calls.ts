import { blame } from '../../dql/blame.js';
import type { Argument, Call } from '../../dql/tree.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Hits } from '../../indexes/contract.js';
import { scalarIndexOf } from '../../indexes/scalar/kinds.js';
import { intersection, NO_UIDS } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { keepRows } from '../rows.js';
import { scanList } from '../stored-edges.js';
import type { VariableTable } from '../variables.js';
import { countTest, isComparison, valueTest } from './comparison.js';
import { countMatcher } from './counts.js';
import { errorSourceIn } from './error-source.js';
import { fuse } from './fuse.js';
import { hasMatcher } from './has.js';
import type { Matcher } from './matcher.js';
import { searchMatcher } from './search.js';
import { uidInMatcher } from './uid-in.js';

export function bindCall(context: QueryContext, call: Call): Matcher {
  try {
    return matcherFor(context, call);
  } catch (error) {
    throw blame(error, errorSourceIn(call, error));
  }
}

function matcherFor(context: QueryContext, call: Call): Matcher {
  const { variables } = context;
  switch (call.name) {
    case 'uid':
      return constantMatcher(context, call, {
        uids: call.args.length ? variables.nodes(argument(call, 0, 'uids')) : NO_UIDS,
      });
    case 'fuse':
      return {
        ...constantMatcher(context, call, fuse(variables, argument(call, 0, 'uids').variables ?? [])),
        best: 'highest',
      };
    case 'has':
      return hasMatcher(context, call, argument(call, 0, 'predicate'));
    case 'type':
      return typeMatcher(context, argument(call, 0, 'literal').value);
    case 'uid_in':
      return uidInMatcher(context, call, argument(call, 0, 'predicate'), variables.nodes(argument(call, 1, 'uids')));
    default:
      return (isComparison(call.name) && comparisonMatcher(context, call)) || searchMatcher(context, call);
  }
}

/** Whether a comparison on `len(x)` holds. */
export function lengthHolds(call: Call, variables: VariableTable): boolean {
  const subject = call.args[0] as Argument | undefined;
  if (subject?.kind !== 'len' || !isComparison(call.name)) {
    throw invalidQuery(`A condition compares len() with a number, as in eq(len(v), 0), and cannot use ${call.name}().`);
  }
  try {
    return countTest(call, variables)(variables.get(subject.variable).uids.length);
  } catch (error) {
    throw blame(error, errorSourceIn(call, error));
  }
}

/** Undefined for a comparison on a predicate's values, which is its index's business. */
function comparisonMatcher(context: QueryContext, call: Call): Matcher | undefined {
  const subject = call.args[0] as Argument | undefined;
  if (subject?.kind === 'count') return countMatcher(context, call, subject);
  if (subject?.kind === 'val') {
    const { uids, values } = context.variables.valued(subject.variable);
    const passes = valueTest(call, context.variables);
    return constantMatcher(context, call, { uids: keepRows(uids, (row) => passes(values[row])) });
  }
  if (subject?.kind !== 'len') return undefined;
  const holds = lengthHolds(call, context.variables);
  return {
    find(within) {
      if (!within) {
        const message = 'len() passes all nodes or none, so it cannot be at the root. Use it in @filter.';
        throw blame(invalidQuery(message), { node: subject });
      }
      return Promise.resolve({ uids: holds ? within : NO_UIDS });
    },
  };
}

function constantMatcher(context: QueryContext, call: Call, hits: Hits): Matcher {
  return {
    find(within) {
      const step = context.tracer?.begin(call, call.name, within?.length);
      const found = within ? { uids: intersection(hits.uids, within) } : hits;
      step?.end(found.uids.length);
      return Promise.resolve(found);
    },
    estimate: () => Promise.resolve(hits.uids.length),
  };
}

/** `type(T)` is `eq(dgraph.type, "T")`, and can be read in uid order straight from the index. */
function typeMatcher(context: QueryContext, value: string): Matcher {
  const { graph } = context;
  const args: Argument[] = [
    { kind: 'predicate', predicate: TYPE_PREDICATE },
    { kind: 'literal', value },
  ];
  const matcher = searchMatcher(context, { kind: 'call', name: 'eq', args });
  const predicate = graph.predicate(TYPE_PREDICATE);
  const index = predicate && scalarIndexOf(graph.column(predicate));
  if (!index) return matcher;
  const token = index.kind.token({ type: 'string', value });
  if (!index.kind.isLossy(token)) matcher.scan = (after) => scanList(index.run<string>(), token, after);
  return matcher;
}

function argument<Kind extends 'uids' | 'predicate' | 'literal'>(
  { name, args }: Call,
  position: number,
  kind: Kind,
): Extract<Argument, { kind: Kind }> {
  const given = args[position] as Argument | undefined;
  if (given?.kind === kind) return given as Extract<Argument, { kind: Kind }>;
  const expected = { uids: 'uids or variables', predicate: 'a predicate', literal: 'a name' }[kind];
  throw invalidQuery(`${name}() needs ${expected} as its ${position ? 'second' : 'first'} argument.`);
}
