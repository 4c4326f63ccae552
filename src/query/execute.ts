// The entry points of query execution.

import { andThen, type Awaitable } from '../base/async.js';
import type { Answer } from '../contract/answer.js';
import type { Explanation } from '../contract/explanation.js';
import { blame } from '../dql/blame.js';
import type { Block, DataQuery, Filter, OrderKey, Query } from '../dql/tree.js';
import { variableRefsOf } from '../dql/variable-refs.js';
import type { Graph } from '../graph/graph.js';
import type { Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { hasOutput, runBlock } from './block.js';
import { answerCounts } from './count-block.js';
import { QueryContext, type OutputOptions } from './context.js';
import { answerQuestion } from './graph-questions.js';
import type { Branch } from './level.js';
import { applyPaging, pageEnd } from './lists.js';
import { compileBooleanFilter } from './match/boolean-filter.js';
import { lengthHolds } from './match/calls.js';
import { AnswerWriter, setMember, type AnswerObject } from './output/answer-writer.js';
import { BlockWriter } from './output/block-writer.js';
import { BytesAnswerWriter } from './output/bytes-answer-writer.js';
import { columnsToProject, Projector } from './output/projection.js';
import { PATH_FINDERS } from './path-finders.js';
import { extremeOrders, findExtremes, onlyCounts } from './planner/aggregates.js';
import { findRoots } from './planner/roots.js';
import { executionOrder } from './schedule.js';
import { describeSchema } from './schema.js';
import { summarize } from './summary.js';
import { Tracer } from './tracer.js';

/** What an upsert's query hands to its mutations. */
export interface UpsertVariables {
  uids(name: string): Uids;
  /** The node's own entry in a value variable, or the value of a constant. */
  value(name: string, uid: number): Value | undefined;
  /** The nodes that have an entry in a value variable, and those whose edges led to them. */
  sources(name: string): Uids;
  /** Whether an `@if` is true. */
  holds(condition: Filter): boolean;
}

/** Answers a query whose variables have been checked. */
export function runQuery(graph: Graph, query: Query, options?: OutputOptions): Promise<Answer> {
  return answer(new QueryContext(graph, undefined, options), query);
}

/** Answers a query, and reports what each step of it cost. */
export async function explainQuery(graph: Graph, query: Query): Promise<Explanation> {
  const tracer = new Tracer(graph.task);
  const start = performance.now();
  const { data } = await answer(new QueryContext(graph, tracer), query);
  const { plan, steps, suggestions } = tracer;
  return { data, ms: performance.now() - start, plan, steps, suggestions };
}

export async function runUpsertQuery(
  graph: Graph,
  query: Query,
  options?: OutputOptions,
): Promise<{ answer: Answer; variables: UpsertVariables }> {
  const context = new QueryContext(graph, undefined, options);
  const { variables } = context;
  return {
    answer: await answer(context, query, true),
    variables: {
      uids: (name) => variables.uids(name),
      value: (name, uid) => variables.value(name, uid),
      sources: (name) => variables.sources(name),
      holds: (condition) => compileBooleanFilter(condition, (call) => () => lengthHolds(call, variables))(undefined),
    },
  };
}

/** `sharesVariables` is true if the caller will read the query's variables too. */
function answer(context: QueryContext, query: Query, sharesVariables = false): Promise<Answer> {
  if (query.kind === 'query') return answerBlocks(context, query, sharesVariables);
  return Promise.resolve({ data: describeSchema(context.graph, query), size: 1, hasBigInt: false });
}

async function answerBlocks(context: QueryContext, query: DataQuery, sharesVariables: boolean): Promise<Answer> {
  const { blocks } = query;
  context.task.throwIfAborted();
  const writer = context.options.binary === 'bytes' ? new BytesAnswerWriter(context) : new AnswerWriter(context);
  const refs = blocks.length > 1 || sharesVariables ? blocks.map((block) => variableRefsOf(block)) : undefined;
  const outputs = new Array<object[] | undefined>(blocks.length);
  const order = refs && executionOrder(refs);
  for (let i = 0; i < blocks.length; i++) {
    const position = order ? order[i] : i;
    const block = blocks[position];
    context.tracer?.path.splice(0, Infinity, block.name);
    try {
      const output = outputOf(
        writer,
        block,
        refs && !sharesVariables ? extremeOrders(context, query, block) : undefined,
      );
      outputs[position] = output instanceof Promise ? await output : output;
    } catch (error) {
      throw blame(error, { node: block, trees: { query } });
    }
    if (refs) context.variables.declare(refs[position].defines);
    if (refs && context.shouldYield(16 + (outputs[position]?.length ?? 0))) await context.task.yield();
  }

  const data: AnswerObject = {};
  let paths: object[] = [];
  blocks.forEach(({ name, shortest }, position) => {
    const output = outputs[position];
    if (output && shortest && !shortest.alias) paths = paths.concat(output);
    else if (output) setMember(data, shortest?.alias ?? name, output);
  });
  if (paths.length) setMember(data, '_path_', paths);
  const { size, hasBigInt } = writer;
  const result: Answer = { data, size, hasBigInt };
  if (writer instanceof BytesAnswerWriter && writer.hasBytes) result.hasBytes = true;
  if (context.warnings) result.warnings = context.warnings;
  return result;
}

/** The objects of a block. Undefined if it has no key in the answer. */
function outputOf(
  writer: AnswerWriter,
  block: Block,
  extremes: readonly OrderKey[] | undefined,
): Awaitable<object[] | undefined> {
  const { context } = writer;
  if (block.shortest) return context.task.parts.require(PATH_FINDERS, 'shortest').run(writer, block, block.shortest);
  if (block.question) return answerQuestion(writer, block, block.question);
  if ((block.func ?? block.type) === undefined) return summaryOf(writer, block);
  const columns = hasOutput(block) ? columnsToProject(context, block) : undefined;
  if (!columns) return selected(writer, block, extremes);
  return andThen(findRoots(context, block, pageEnd(block)), (roots) =>
    andThen(
      new Projector(writer).project(columns, applyPaging(roots.list, block).uids),
      (objects) => objects ?? runBlock(context, block, roots).then((branch) => written(writer, block, branch)),
    ),
  );
}

async function summaryOf(writer: AnswerWriter, block: Block): Promise<object[] | undefined> {
  const summary = await summarize(writer.context, block);
  if (!hasOutput(block)) return undefined;
  return summary.map(([key, value]) => writer.member(key, (value && writer.value(value)) ?? null));
}

/** With `extremes`, only the first node under each of those orders matters. */
async function selected(writer: AnswerWriter, block: Block, extremes: readonly OrderKey[] | undefined) {
  const { context } = writer;
  if (hasOutput(block) && onlyCounts(block)) return answerCounts(writer, block);
  const branch = await runBlock(context, block, extremes && (await findExtremes(context, block, extremes)));
  return hasOutput(block) ? written(writer, block, branch) : undefined;
}

async function written(writer: AnswerWriter, block: Block, roots: Branch): Promise<object[] | undefined> {
  const step = writer.context.tracer?.begin(block, 'output', roots.lists.uids.length);
  const before = writer.size;
  const objects = await new BlockWriter(writer, block).write(roots);
  step?.end(writer.size - before);
  return objects;
}
