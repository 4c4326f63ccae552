// Rewrites the nodes that only typed queries use as plain DQL with the same answer. The engine never runs the result of
// its own accord: it is for printing, for a Dgraph server, and for the scope check.
//
// What DQL cannot spell stays as it is, and printing then refuses it: some sort keys with their cursors, derived edges,
// recursion fields, graph questions, tests and aggregates of facets, and what refines a ranking or its groups.

import type { Mutable } from '../base/mutable.js';
import { and, call, conjunctsOf, hasType, inVariables, isAmong, literal, not, or, type Condition } from './calls.js';
import type { EdgeUse, Hop } from './question-tree.js';
import type {
  Argument,
  Block,
  Call,
  CountOrder,
  Cursor,
  EdgeAggregateField,
  Field,
  Filter,
  OrderKey,
  PredicateArgument,
  PredicateField,
  Query,
  Reachable,
  Related,
  Selection,
} from './tree.js';
import { variableRefsOf } from './variable-refs.js';
import { VectorLiteral } from './vector-literal.js';
import { rankingsIn } from './walk.js';

/** The query in plain DQL. New variables are named `prefix` and a number. It may share nodes with `query`. */
export function lowerQuery<Q extends Query>(query: Q, prefix = 'v'): Q {
  if (query.kind === 'schema') return query;
  const lowering = new Lowering(prefix, new Set(query.blocks.flatMap((block) => variableRefsOf(block).defines)));
  for (const block of query.blocks) lowering.add(block);
  return { ...query, blocks: lowering.blocks };
}

/** Under `@recurse(depth)`, Dgraph gives a variable one level too many. So up to this depth each step is a block. */
export const MAX_UNROLLED_DEPTH = 100;

/** Where a block starts, and what its nodes are then tested for. */
interface Start {
  func?: Call;
  filter?: Filter;
}

class Lowering {
  readonly blocks: Block[] = [];
  private variables = 0;

  constructor(
    private readonly prefix: string,
    private readonly taken: ReadonlySet<string>,
  ) {}

  add({ type, cursor, ...rest }: Block): void {
    const { func, filter, ...block }: Mutable<Block> = this.selection(rest);
    const root = func && this.withRankingsAsBlocks(func, filter);
    const startWith = (more?: Condition): Start =>
      type === undefined ? startAt(root, and([filter, more])) : chooseStart(type, and([filter, more]));
    const { order = [] } = block;
    if (isLoneCount(order)) block.order = [this.countKey(order[0], (count) => ({ ...startWith(), fields: [count] }))];
    let start = startWith();
    if (cursor && block.order?.some(({ kind }) => kind !== 'predicate' && kind !== 'val')) block.cursor = cursor;
    else if (cursor && !order.length && !cursor.before) block.after = cursor.uid;
    else if (cursor) {
      const subjects = (block.order ?? []).map((key, i) => subjectOf(order[i], key));
      const later = this.afterCursor(cursor, order, subjects, startWith);
      start = startWith(cursor.before ? not(later) : later);
      // Dgraph cannot take the last nodes of an order, so it gives them all and the page is cut when it is decoded.
      if (cursor.before) delete block.first;
    }
    this.blocks.push({ ...block, ...start });
  }

  private withRankingsAsBlocks(func: Call, filter: Condition): Call {
    const rankings = rankingsIn(func);
    if (!rankings.length || rankings.some(({ weight }) => weight)) return func;
    const variables = rankings.map(({ func: ranking, first }) => this.define({ ...startAt(ranking, filter), first }));
    return call('fuse', { kind: 'uids', variables });
  }

  private selection<Node extends Selection & Pick<Block, 'func'>>(node: Node): Mutable<Node> {
    const lowered: Mutable<Node> = { ...node };
    if (node.filter) lowered.filter = this.filter(node.filter);
    if (node.func) lowered.func = withVectorsAsText(node.func);
    if (node.order) lowered.order = node.order.map((key) => this.orderKey(key));
    if (node.fields) lowered.fields = node.fields.flatMap((field) => this.field(field));
    return lowered;
  }

  private orderKey(key: OrderKey): OrderKey {
    return key.kind === 'computed' && key.field.kind === 'edgeAggregate'
      ? { ...key, field: this.selection(key.field) }
      : key;
  }

  /** DQL reads the values into a variable under the edge, and aggregates that beside it. */
  private edgeAggregate(field: EdgeAggregateField): Field | Field[] {
    const { name, of, alias, ...edge } = field;
    if (name === 'count' || of?.kind !== 'predicate') return field;
    const as = this.variable();
    return [
      { ...edge, kind: 'predicate', alias: `_${as}`, fields: [{ ...of, kind: 'predicate', as }] },
      { kind: 'aggregate', name, of: { kind: 'val', variable: as }, alias },
    ];
  }

  private field(field: Field): Field | Field[] {
    if (field.kind === 'edgeAggregate') return this.edgeAggregate(this.selection(field));
    // Nothing is pending on a server, and a node without the field reads as not pending.
    if (field.kind === 'pending') return [];
    if (field.kind === 'expand' || field.kind === 'recursion') return this.selection(field);
    if (field.kind !== 'predicate' && field.kind !== 'count') return field;
    const lowered = this.selection(field);
    const { predicate, reverse, filter, order = [] } = lowered;
    if (!isLoneCount(order) || lowered.through) return lowered;
    const edge = edgeOf({ predicate, reverse });
    const counting = (count: Field) => ({
      func: call('has', edge),
      fields: [{ ...edge, ...(filter && { filter }), fields: [count] }],
    });
    return { ...lowered, order: [this.countKey(order[0], counting)] };
  }

  private filter(filter: Condition): Condition {
    if (!filter) return undefined;
    switch (filter.kind) {
      case 'call':
        return filter;
      case 'not':
        return { kind: 'not', operand: this.filter(filter.operand) ?? filter.operand };
      case 'and':
      case 'or':
        return { kind: filter.kind, operands: filter.operands.map((operand) => this.filter(operand) ?? operand) };
      case 'defaulted':
        return or([filter.comparison, not(call('has', filter.comparison.args[0]))]);
      case 'related':
        if (!filter.facetFilter) return this.related(filter);
        return { ...filter, ...startAt(undefined, this.filter(filter.filter)) };
      case 'reachable':
        return this.reachable(filter);
    }
  }

  private related({ predicate, reverse, type, filter, twoWay }: Related): Filter {
    const targets = chooseStart(type, this.filter(filter));
    if (!reverse && !twoWay) {
      return call('uid_in', edgeOf({ predicate }), { kind: 'uids', variables: [this.define(targets)] });
    }
    // Walking back from the targets gives a set that can be the root, where uid_in has to test every node.
    const as = this.variable();
    const back = edgeOf(reverse ? { predicate } : { predicate, reverse: true });
    this.blocks.push({ name: 'var', ...targets, fields: [{ ...back, as }] });
    return inVariables(as);
  }

  private reachable({ type, filter, from = {}, via, step: given, depth }: Reachable): Filter {
    const start = type === undefined ? { func: isAmong(from) } : chooseStart(type, this.filter(filter));
    const step = this.filter(given);
    if (via.some((hop) => (hop.through ?? hop.source) !== undefined)) {
      const question = {
        kind: 'reach',
        from: { variables: [this.define(start)] },
        via,
        ...(depth !== undefined && { depth }),
      } as const;
      return inVariables(this.define({ question, ...startAt(undefined, step) }));
    }
    const steps = () =>
      via
        .map(edgeOf)
        .map((edge) => ({ ...edge, ...startAt(undefined, and([edge.filter, step])), as: this.variable() }));
    const isUnrolled = depth !== undefined && depth <= MAX_UNROLLED_DEPTH;
    const recurse = isUnrolled ? {} : { recurse: depth === undefined ? {} : { depth: depth + 1 } };
    const reached: string[] = [];
    for (let level = 0; level < (isUnrolled ? depth : 1); level++) {
      const fields = steps();
      const parents = level ? { func: inVariables(...reached.slice(-via.length)) } : start;
      this.blocks.push({ name: 'var', ...parents, ...recurse, fields });
      reached.push(...fields.map(({ as }) => as));
    }
    return inVariables(...reached);
  }

  /** Counts the edges into a variable, and sorts by that. `blockFor` selects the count on the nodes to be sorted. */
  private countKey({ descending, ...hop }: CountOrder, blockFor: (count: Field) => Omit<Block, 'name'>): OrderKey {
    const variable = this.variable();
    this.blocks.push({ name: 'var', ...blockFor({ ...edgeOf(hop), kind: 'count', as: variable }) });
    return { kind: 'val', variable, ...(descending && { descending }) };
  }

  /** A node is after a cursor if it is beyond it on some key and tied on those before, or tied with a greater uid. */
  private afterCursor(
    { values = [], uid }: Cursor,
    order: readonly OrderKey[],
    subjects: readonly Argument[],
    startWith: (condition: Condition) => Start,
  ): Filter {
    const tied: Condition[] = [];
    const later: Condition[] = [];
    subjects.forEach((subject, i) => {
      const value = values[i];
      // Nodes without a value come last, in either direction.
      const missing = subject.kind === 'predicate' ? [not(call('has', subject))] : [];
      if (value === null) return tied.push(...missing);
      const compare = (name: string) => call(name, subject, literal(value));
      later.push(and([...tied, or([compare(order[i].descending ? 'lt' : 'gt'), ...missing])]));
      // Collated texts can tie without being equal.
      return tied.push(compare('ge'), compare('le'));
    });
    // A sort key need not have an index, so the ties are never the root.
    const { func, filter } = startWith(undefined);
    return or([...later, inVariables(this.define({ ...startAt(func, and([filter, ...tied])), after: uid }))]);
  }

  private define(block: Omit<Block, 'name'>): string {
    const as = this.variable();
    this.blocks.push({ name: 'var', as, ...block });
    return as;
  }

  private variable(): string {
    for (;;) {
      const name = this.prefix + this.variables++;
      if (!this.taken.has(name)) return name;
    }
  }
}

function withVectorsAsText(func: Call): Call {
  const args = func.args.map((each) => {
    if (each.kind === 'ranking') return { ...each, func: withVectorsAsText(each.func) };
    return each.kind === 'vector' ? literal(new VectorLiteral(each.numbers).value) : each;
  });
  return { ...func, args };
}

function isLoneCount(order: readonly OrderKey[]): order is readonly [CountOrder] {
  return order.length === 1 && order[0].kind === 'count';
}

/** What a function compares, for the sort key that was `given` and has been lowered to `key`. */
function subjectOf(given: OrderKey, key: OrderKey): Argument {
  if (given.kind === 'count' && given.type === undefined) return { ...edgeOf(given), kind: 'count' };
  if (key.kind === 'val') return { kind: 'val', variable: key.variable };
  const { predicate, lang } = key as PredicateArgument;
  return { kind: 'predicate', predicate, ...(lang !== undefined && { lang }) };
}

function edgeOf({ predicate, reverse, through, type }: Hop): EdgeUse & Pick<PredicateField, 'kind' | 'filter'> {
  const use = { predicate, ...(reverse && { reverse }), ...(through && { through }) };
  return { kind: 'predicate', ...use, ...(type && { filter: hasType(type) }) };
}

function startAt(func: Call | undefined, filter: Condition): Start {
  return { ...(func && { func }), ...(filter && { filter }) };
}

/** The functions that can start a block, those first that are likely to find the fewest nodes. */
// prettier-ignore
const ROOT_FUNCTIONS = [
  'type', 'uid', 'eq', 'contains', 'ngram', 'allofterms', 'alloftext', 'near', 'within', 'intersects', 'inbox',
  'anyofterms', 'anyoftext', 'between', 'lt', 'le', 'gt', 'ge', 'has',
];

/** DQL has to name a root, and a Dgraph server starts there. The conjunct that is likely to be the narrowest is taken. */
function chooseStart(type: string, condition: Condition): Start {
  const conjuncts = conjunctsOf(condition);
  let root: Call | undefined;
  let lowest = Infinity;
  for (const conjunct of conjuncts) {
    if (conjunct.kind !== 'call') continue;
    const breadth = breadthOf(conjunct);
    if (breadth < lowest) [root, lowest] = [conjunct, breadth];
  }
  if (!root) return startAt(hasType(type), condition);
  return startAt(root, and([...conjuncts.filter((conjunct) => conjunct !== root), hasType(type)]));
}

function breadthOf({ name, args: [subject, operand] }: Call): number {
  if (subject.kind === 'count') return Infinity;
  if (subject.kind === 'uids' && subject.uids) return 0;
  const isBoolean = name === 'eq' && operand.kind === 'literal' && /^(true|false)$/.test(operand.value);
  return ROOT_FUNCTIONS.indexOf(isBoolean ? 'has' : name) + 1 || Infinity;
}
