// What every traversal is given: the edges to follow, the nodes to start from, and a test of the nodes that it enters.

import type { Mutable } from '../base/mutable.js';
import { and, conjunctsOf, hasType, inVariables, not, or, type Condition } from '../dql/calls.js';
import type { Hop, NodeVariables } from '../dql/question-tree.js';
import type { Reachable } from '../dql/tree.js';
import { countOf, expected, fail, isObject, itemsOf, optionsOf, textOf, uidOf, type Input } from './input.js';
import { memoFor } from './memo.js';
import { edgeOf, ownerOf, variantsOf, type EdgeMember, type Model } from './model.js';
import { entriesOf } from './operators.js';
import { hopOf, nodesWhere, stepOf, uidIsOneOf, type QueryBuilder } from './query-builder.js';

/** `lowerWhere`, which is passed in because a `where` can hold a traversal in its turn. */
export type WhereLowering = (builder: QueryBuilder, model: Model, where: unknown, at: string) => Condition;

/** The edges that `via` names as `Type.field` or, given a `model`, as fields of that. */
export function edgesNamed(schema: Model['schema'], via: unknown, at: string, model?: Model): EdgeMember[] {
  const edges = itemsOf(via).map((item) => {
    const name = textOf(item, at);
    const owner = [...schema.values()].find((type) => name.startsWith(`${type.name}.`));
    if (model && (!owner || model.members.has(name))) return edgeOf(model, name, at);
    return owner ? edgeOf(owner, name.slice(owner.name.length + 1), at) : expected(at, "'Type.field'", name);
  });
  return edges.length ? [...new Set(edges)] : fail(at, 'name at least one edge');
}

/** The types at either end of the edges. */
export function typesJoinedBy(edges: readonly EdgeMember[]): Model[] {
  return [...new Set(edges.flatMap((edge) => [ownerOf(edge), ...variantsOf(edge.target)]))];
}

/** Lowers the inputs of one traversal over some types. */
export class TraversalInputs {
  constructor(
    private readonly builder: QueryBuilder,
    private readonly types: readonly Model[],
    private readonly lowerWhere: WhereLowering,
  ) {}

  /** Nodes given by one or more uids, or by a `where` under the name of each type that they may have. */
  nodes(input: unknown, at: string): NodeVariables {
    const conditions = isObject(input) ? this.conditions(input, at) : this.all(amongUids(input, at));
    return this.define(conditions);
  }

  /** All the nodes that pass a `where` by type. */
  allNodes(where: unknown = {}, at: string): NodeVariables {
    return this.define(new Map([...this.all(undefined), ...this.conditions(where, at)]));
  }

  /** A `where` by type as one test, which the nodes of any other type pass. */
  test(where: unknown = {}, at: string): Condition {
    const conditions = [...this.conditions(where, at)].filter(([, condition]) => condition);
    if (this.types.length === 1) return conditions.at(0)?.[1];
    return and(conditions.map(([{ name }, condition]) => or([not(hasType(name)), condition])));
  }

  private all(condition: Condition): Map<Model, Condition> {
    return new Map(this.types.map((model) => [model, condition]));
  }

  private conditions(input: unknown, at: string): Map<Model, Condition> {
    const { builder, types } = this;
    const names = types.map(({ name }) => name);
    const conditions = new Map<Model, Condition>();
    for (const [name, where] of entriesOf(builder, optionsOf(input, names, at), at)) {
      const model = types[names.indexOf(name)];
      conditions.set(model, this.lowerWhere(builder, model, where, `${at}.${name}`));
    }
    return conditions;
  }

  private define(conditions: Map<Model, Condition>): NodeVariables {
    const variables = [...conditions].map(([model, condition]) => this.builder.define(nodesWhere(model, condition)));
    return variables.length ? { variables } : {};
  }
}

function amongUids(input: unknown, at: string): Condition {
  return uidIsOneOf([...new Set(itemsOf(input).map((uid) => uidOf(uid, at)))]);
}

const REACHABLE_OPTIONS = ['from', 'via', 'depth', 'where'];

interface Route {
  readonly types: readonly Model[];
  readonly hops: readonly Hop[];
}

const routes = /* @__PURE__ */ memoFor<Model, Route>();

function routeOf(model: Model, via: unknown, at: string): Route {
  const edges = edgesNamed(model.schema, via, at, model);
  const types = typesJoinedBy(edges);
  const ends = edges.flatMap(({ target }) => variantsOf(target));
  if (!variantsOf(model).some((type) => ends.includes(type))) fail(at, `name edges that lead to ${model.name}`);
  // Within one type, no hop has to test the nodes that it leaves.
  return { types, hops: edges.map(types.length > 1 ? stepOf : hopOf) };
}

/** `from` and `where` are filters on `model`, unless they are given by type. */
export function lowerReachable(
  builder: QueryBuilder,
  model: Model,
  input: unknown,
  at: string,
  lowerWhere: WhereLowering,
): Reachable {
  const { from, via, depth, where } = optionsOf(input, REACHABLE_OPTIONS, at);
  const { types, hops } = routes(model).get(via) ?? routes(model).set(via, routeOf(model, via, `${at}.via`));
  const inputs = new TraversalInputs(builder, types, lowerWhere);
  const byType = (given: unknown) => (isObject(given) && !isByType(model, given) ? { [model.name]: given } : given);
  const reachable: Mutable<Reachable> = { kind: 'reachable', via: hops };
  if (types.length > 1 || (isObject(from) && isByType(model, from))) {
    reachable.from = inputs.nodes(byType(from), `${at}.from`);
  } else {
    const start = isObject(from) ? lowerWhere(builder, model, from, `${at}.from`) : amongUids(from, `${at}.from`);
    Object.assign(reachable, nodesWhere(types[0], start));
  }
  const step = where === undefined ? undefined : inputs.test(byType(where), `${at}.where`);
  if (step) reachable.step = step;
  if (depth !== undefined) reachable.depth = countOf(depth, `${at}.depth`, 1);
  return reachable;
}

function isByType({ schema, members }: Model, where: Input): boolean {
  return Object.keys(where).some((key) => schema.has(key) && !members.has(key));
}

/** Gives a condition with the same nodes, whose first `$reachable` puts their depths in a variable. */
export function withDepths(builder: QueryBuilder, condition: Condition, as: string, at: string): Condition {
  const conjuncts = conjunctsOf(condition);
  const reachable = conjuncts.find((conjunct) => conjunct.kind === 'reachable');
  if (!reachable) return fail(at, 'only the nodes of a where with $reachable have a $depth');
  const { kind: _, type, filter, step, from, ...search } = reachable;
  const start = from ?? { variables: [builder.define({ type, ...(filter && { filter }) })] };
  const question = { kind: 'reach', from: start, ...search } as const;
  builder.blocks.push({ name: 'var', as, question, ...(step && { filter: step }) });
  return and(conjuncts.map((conjunct) => (conjunct === reachable ? inVariables(as) : conjunct)));
}
