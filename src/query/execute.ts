// The entry points of query execution.

import type { Answer } from '../contract/answer.js';
import type { Explanation } from '../contract/explanation.js';
import { blame } from '../dql/blame.js';
import type { Block, DataQuery, Filter, OrderKey, Query } from '../dql/tree.js';
import { variableRefsOf, type VariableRefs } from '../dql/variable-refs.js';
import type { Graph } from '../graph/graph.js';
import type { Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { hasOutput, runBlock } from './block.js';
import { answerCounts } from './count-block.js';
import { QueryContext, type OutputOptions } from './context.js';
import { answerQuestion } from './graph-questions.js';
import { compileBooleanFilter } from './match/boolean-filter.js';
import { lengthHolds } from './match/calls.js';
import { AnswerWriter, setMember, type AnswerObject } from './output/answer-writer.js';
import { BlockWriter } from './output/block-writer.js';
import { BytesAnswerWriter } from './output/bytes-answer-writer.js';
import { PATH_FINDERS } from './path-finders.js';
import { extremeOrders, onlyCounts } from './planner/aggregates.js';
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
  const refs = blocks.map((block) => variableRefsOf(block));
  const outputs: (object[] | undefined)[] = blocks.map(() => undefined);
  for (const position of executionOrder(refs)) {
    context.tracer?.path.splice(0, Infinity, blocks[position].name);
    try {
      const extremes = sharesVariables ? undefined : extremeOrders(context, query, blocks[position]);
      outputs[position] = await outputOf(writer, blocks[position], refs[position], extremes);
    } catch (error) {
      throw blame(error, { node: blocks[position], trees: { query } });
    }
    context.variables.declare(refs[position].defines);
    if (context.shouldYield(16)) await context.task.yield();
  }

  const data: AnswerObject = {};
  let paths: object[] = [];
  blocks.forEach(({ name, shortest }, position) => {
    const output = outputs[position];
    if (output && shortest) paths = paths.concat(output);
    else if (output) setMember(data, name, output);
  });
  if (paths.length) setMember(data, '_path_', paths);
  const { size, hasBigInt } = writer;
  const result: Answer = { data, size, hasBigInt };
  if (writer instanceof BytesAnswerWriter && writer.hasBytes) result.hasBytes = true;
  if (context.warnings) result.warnings = context.warnings;
  return result;
}

async function outputOf(
  writer: AnswerWriter,
  block: Block,
  refs: VariableRefs,
  extremes: readonly OrderKey[] | undefined,
): Promise<object[] | undefined> {
  const { context } = writer;
  if (block.shortest) return context.task.parts.require(PATH_FINDERS, 'shortest').run(writer, block, block.shortest);
  if (block.question) return answerQuestion(writer, block, block.question);
  if ((block.func ?? block.type) === undefined) {
    const summary = await summarize(context, block);
    if (!hasOutput(block)) return undefined;
    return summary.map(([key, value]) => writer.member(key, (value && writer.value(value)) ?? null));
  }
  const counted = hasOutput(block) && onlyCounts(block) && (await answerCounts(writer, block));
  if (counted) return counted.length ? counted : undefined;
  const roots = await runBlock(context, block, refs, extremes);
  if (!hasOutput(block)) return undefined;
  const step = context.tracer?.begin(block, 'output', roots.lists.uids.length);
  const before = writer.size;
  const objects = await new BlockWriter(writer, block).write(roots);
  step?.end(writer.size - before);
  return objects;
}
