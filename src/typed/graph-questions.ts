// `$subgraph`, `$paths` and `$analyze`. Each is a block that asks the engine, and blocks that select on its nodes.

import type { Data } from '../contract/service.js';
import type { GraphEdge, GraphQuestion, TypedTraversal } from '../dql/question-tree.js';
import { MEASURES } from '../dql/signatures.js';
import type { Filter } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { SELECTED, selectByType, type SelectionByType } from './by-type.js';
import { countOf, expected, fail, optionsOf, textOf, type Input } from './input.js';
import { memoFor } from './memo.js';
import { forwardOf, ownerOf, type EdgeMember, type Model } from './model.js';
import { decoderOf } from './outputs.js';
import type { TypedQuery } from './protocol.js';
import { QueryBuilder, stepOf } from './query-builder.js';
import { edgesNamed, TraversalInputs, typesJoinedBy } from './traversal.js';
import { lowerWhere } from './where.js';

/** More than any picture shows, and together well within the default limit on an answer. */
const MAX_NODES = 100_000;
const MAX_EDGES = 500_000;

const COMMON_OPTIONS = ['from', 'via', 'direction', 'depth', 'where', 'select'];
const DIRECTIONS = ['out', 'in', 'both'] as const;

/** The types and edges that `via` and `direction` name. */
interface GraphShape {
  readonly models: readonly Model[];
  readonly members: readonly EdgeMember[];
  readonly types: readonly string[];
  readonly via: readonly GraphEdge[];
  readonly readEdge: (edge: Data) => Data;
}

const shapes = /* @__PURE__ */ memoFor<Model['schema'], GraphShape>();

function shapeOf(schema: Model['schema'], { via: names, direction: given = 'out' }: Input, at: string): GraphShape {
  const known = shapes(schema).get([names, given]);
  if (known) return known;
  const direction =
    DIRECTIONS.find((word) => word === given) ?? expected(`${at}.direction`, "'out', 'in' or 'both'", given);
  const named = edgesNamed(schema, names, `${at}.via`);
  // A field and its reverse are the same edges, which are then followed both ways and given once.
  const members = named.filter((edge) => edge === (named.find((other) => other === forwardOf(edge)) ?? edge));
  const via = members.map((edge): GraphEdge => {
    const isPaired = named.some((other) => other !== edge && forwardOf(other) === edge);
    const facets = [...edge.facets.values()].map(({ predicate }) => predicate);
    return {
      ...stepOf(edge),
      name: edge.label,
      owner: ownerOf(edge).name,
      direction: isPaired ? 'both' : direction,
      ...(isOneWay(edge) && { oneWay: true }),
      ...(facets.length > 0 && { facets }),
    };
  });
  const models = typesJoinedBy(named);
  const types = models.map(({ name }) => name);
  return shapes(schema).set([names, given], { models, members, types, via, readEdge: edgeReader(members) });
}

function isOneWay({ through, via, isReversed, onDelete }: EdgeMember): boolean {
  return through ? through.steps.some(isOneWay) : via === undefined && !isReversed && !onDelete;
}

function edgeReader(members: readonly EdgeMember[]): (edge: Data) => Data {
  const facetsOf = ({ facets }: EdgeMember) => [...facets].map(([key, facet]) => [key, decoderOf(facet, key)] as const);
  const decoders = new Map<unknown, ReturnType<typeof facetsOf>>(members.map((edge) => [edge.label, facetsOf(edge)]));
  return (edge) => {
    const result: Data = { from: edge.from, to: edge.to, field: edge.field };
    for (const [key, decode] of decoders.get(edge.field) ?? []) result[key] = decode(edge);
    return result;
  };
}

/** One question while it is being built. */
class QuestionBuilder {
  readonly options: Input;
  readonly shape: GraphShape;
  readonly traversal: TypedTraversal;
  private readonly builder = new QueryBuilder();
  private readonly inputs: TraversalInputs;
  private readonly filter: Filter | undefined;

  constructor(
    schema: Model['schema'],
    input: unknown,
    private readonly at: string,
    ownOptions: readonly string[],
  ) {
    this.options = optionsOf(input, [...COMMON_OPTIONS, ...ownOptions], at);
    const { where } = this.options;
    const { models, types, via } = (this.shape = shapeOf(schema, this.options, at));
    this.inputs = new TraversalInputs(this.builder, models, lowerWhere);
    const depth = this.count('depth', ownOptions.includes('to') ? 1 : 0);
    // The whole graph starts from every node, and needs no step. A `from` that is undefined is more likely a mistake.
    if ('from' in this.options || ownOptions.includes('to')) {
      this.traversal = { from: this.nodes('from'), via, types, ...(depth !== undefined && { depth }) };
      this.filter = this.inputs.test(where, `${at}.where`);
    } else this.traversal = { from: this.inputs.allNodes(where, `${at}.where`), via, types, depth: 0 };
  }

  /** A condition that is undefined would pick the wrong nodes here, so it is refused. */
  nodes(option: string) {
    this.builder.strict = true;
    const nodes = this.inputs.nodes(this.options[option], `${this.at}.${option}`);
    this.builder.strict = false;
    return nodes;
  }

  count(option: string, least: number): number | undefined {
    const given = this.options[option];
    return given === undefined ? undefined : countOf(given, `${this.at}.${option}`, least);
  }

  /** The key of the facet that the option `weight` names. */
  weight(): { weight?: string } {
    const at = `${this.at}.weight`;
    if (this.options.weight === undefined) return {};
    const name = textOf(this.options.weight, at);
    const facets = this.shape.members.flatMap((edge) => edge.facets.get(name) ?? []);
    const isNumeric = facets.length && facets.every(({ kind }) => kind === 'int' || kind === 'float');
    return isNumeric
      ? { weight: facets[0].predicate }
      : fail(at, `name a facet of via that holds numbers, not ${name}`);
  }

  select(): SelectionByType {
    return selectByType(this.shape.models, this.options.select, `${this.at}.select`);
  }

  /** `decode` gets the question's objects, and the selected nodes by uid. */
  finish(
    question: GraphQuestion,
    selection: SelectionByType | undefined,
    decode: (objects: Data[], nodes: Map<unknown, Data> | undefined) => unknown,
  ): TypedQuery {
    const { builder, filter } = this;
    const name = question.kind;
    builder.blocks.push({ name, ...(selection && { as: SELECTED }), question, ...(filter && { filter }) });
    if (selection) builder.include(selection.builder);
    return new BuiltQuery(builder, [], (data) => decode(nodesOf(data, name), selection?.read(data)));
  }
}

export function subgraphQuery(schema: Model['schema'], input: unknown): TypedQuery {
  const query = new QuestionBuilder(schema, input, '$subgraph', ['maxNodes', 'maxEdges']);
  const [maxNodes = MAX_NODES, maxEdges = MAX_EDGES] = [query.count('maxNodes', 0), query.count('maxEdges', 0)];
  const question = { kind: 'subgraph', ...query.traversal, maxNodes, maxEdges } as const;
  const { readEdge } = query.shape;
  return query.finish(question, query.select(), ([answer], nodes) => ({
    nodes: (answer.levels as string[][]).flatMap((uids, $depth) =>
      uids.map((uid) => Object.assign(nodes?.get(uid) ?? {}, { $depth })),
    ),
    edges: nodesOf(answer, 'edges').map(readEdge),
    truncated: answer.truncated,
  }));
}

export function pathsQuery(schema: Model['schema'], input: unknown): TypedQuery {
  const query = new QuestionBuilder(schema, input, '$paths', ['to', 'k', 'weight']);
  const own = { to: query.nodes('to'), k: query.count('k', 1) ?? 1, ...query.weight() };
  const { readEdge } = query.shape;
  return query.finish({ kind: 'paths', ...query.traversal, ...own }, query.select(), (paths, nodes) =>
    paths.map((path) => ({
      nodes: (path.nodes as string[]).map((uid) => nodes?.get(uid)),
      edges: nodesOf(path, 'edges').map(readEdge),
      weight: path.weight,
    })),
  );
}

export function analysisQuery(schema: Model['schema'], input: unknown): TypedQuery {
  const query = new QuestionBuilder(schema, input, '$analyze', ['measure', 'weight', 'first']);
  const { measure: given, select } = query.options;
  const measure =
    MEASURES.find((name) => name === given) ?? expected('$analyze.measure', `one of ${MEASURES.join(', ')}`, given);
  const first = query.count('first', 0);
  const own = { measure, ...query.weight(), ...(first !== undefined && { first }) };
  const selection = select === undefined ? undefined : query.select();
  return query.finish({ kind: 'analysis', ...query.traversal, ...own }, selection, (rows, nodes) =>
    rows.map(({ uid, value }) => (nodes ? { uid, value, node: nodes.get(uid) } : { uid, value })),
  );
}
