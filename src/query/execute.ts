// The ways in to the executor.

import type { Answer } from '../contract/answer.js';
import type { Explanation } from '../contract/explanation.js';
import { blame } from '../dql/blame.js';
import type { Block, DataQuery, Filter, Query } from '../dql/tree.js';
import { mentionsOf, type Mentions } from '../dql/variable-refs.js';
import type { Graph } from '../graph/graph.js';
import type { Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { prints, runBlock } from './block.js';
import { Context, type OutputOptions } from './context.js';
import { lengthHolds } from './match/calls.js';
import { evaluate } from './match/filter.js';
import { Printer, put, type Members } from './output/answer-writer.js';
import { BlockWriter } from './output/block-writer.js';
import { BytesPrinter } from './output/bytes-answer-writer.js';
import { runShortest } from './paths/shortest.js';
import { runningOrder } from './schedule.js';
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
  return answer(new Context(graph, undefined, options), query);
}

/** Answers a query, and tells what each step of it cost. */
export async function explainQuery(graph: Graph, query: Query): Promise<Explanation> {
  const tracer = new Tracer(graph.task);
  const start = performance.now();
  const { data } = await answer(new Context(graph, tracer), query);
  return { data, ms: performance.now() - start, steps: tracer.steps };
}

export async function runUpsertQuery(
  graph: Graph,
  query: Query,
  options?: OutputOptions,
): Promise<{ answer: Answer; variables: UpsertVariables }> {
  const context = new Context(graph, undefined, options);
  const { variables } = context;
  return {
    answer: await answer(context, query),
    variables: {
      uids: (name) => variables.uids(name),
      value: (name, uid) => variables.value(name, uid),
      sources: (name) => variables.sources(name),
      holds: (condition) => evaluate(condition, (call) => () => lengthHolds(call, variables))(undefined),
    },
  };
}

function answer(context: Context, query: Query): Promise<Answer> {
  if (query.kind === 'query') return answerBlocks(context, query);
  return Promise.resolve({ data: describeSchema(context.graph, query), size: 1, hasBigInt: false });
}

async function answerBlocks(context: Context, query: DataQuery): Promise<Answer> {
  const { blocks } = query;
  context.task.throwIfAborted();
  const printer = context.options.binary === 'bytes' ? new BytesPrinter(context) : new Printer(context);
  const mentions = blocks.map((block) => mentionsOf(block));
  const outputs: (object[] | undefined)[] = blocks.map(() => undefined);
  for (const position of runningOrder(mentions)) {
    context.tracer?.path.splice(0, Infinity, blocks[position].name);
    try {
      outputs[position] = await outputOf(printer, blocks[position], mentions[position]);
    } catch (error) {
      throw blame(error, { node: blocks[position], trees: { query } });
    }
    context.variables.declare(mentions[position].defines);
    if (context.due(16)) await context.task.pause();
  }

  const data: Members = {};
  let paths: object[] = [];
  blocks.forEach(({ name, shortest }, position) => {
    const output = outputs[position];
    if (output && shortest) paths = paths.concat(output);
    else if (output) put(data, name, output);
  });
  if (paths.length) put(data, '_path_', paths);
  const { size, hasBigInt } = printer;
  const result: Answer = { data, size, hasBigInt };
  if (printer instanceof BytesPrinter && printer.hasBytes) result.hasBytes = true;
  if (context.warnings) result.warnings = context.warnings;
  return result;
}

async function outputOf(printer: Printer, block: Block, mentions: Mentions): Promise<object[] | undefined> {
  const { context } = printer;
  if (block.shortest) return runShortest(printer, block, block.shortest);
  if (!block.func) {
    const summary = await summarize(context, block);
    if (!prints(block)) return undefined;
    return summary.map(([key, value]) => printer.member(key, (value && printer.value(value)) ?? null));
  }
  const roots = await runBlock(context, block, block.func, mentions);
  if (!prints(block)) return undefined;
  const step = context.tracer?.begin(block, 'output', roots.lists.uids.length);
  const before = printer.size;
  const objects = await new BlockWriter(printer, block).write(roots);
  step?.end(printer.size - before);
  return objects;
}
