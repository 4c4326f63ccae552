// Where parts add the graph questions.

import { ExtensionPoint } from '../base/parts.js';
import type { GraphQuestion, ReachQuestion } from '../dql/question-tree.js';
import type { Block, RecursionField } from '../dql/tree.js';
import type { QueryContext } from './context.js';
import type { Level, SelectionState } from './level.js';
import { bindFilter } from './match/filter.js';
import { depthVariable, reachedLevels } from './match/reachable.js';
import type { AnswerWriter } from './output/answer-writer.js';
import type { Variable } from './variables.js';

/** The objects of a question's block in the answer, and what the block's variable holds. */
export interface QuestionResult {
  readonly objects: object[];
  readonly variable: Variable;
}

export interface QuestionSolver {
  readonly name: GraphQuestion['kind'];
  solve(writer: AnswerWriter, question: GraphQuestion, block: Block): Promise<QuestionResult>;
}

export interface Recurser {
  readonly name: 'recursion';
  select(context: QueryContext, level: Level, field: RecursionField, state: SelectionState): Promise<void>;
}

async function solveReach({ context }: AnswerWriter, question: ReachQuestion, { filter }: Block) {
  const start = context.variables.nodes(question.from);
  const levels = await reachedLevels(context, question, start, filter && bindFilter(context, filter));
  return { objects: [], variable: depthVariable(levels, 1) };
}

export const QUESTION_SOLVERS = new ExtensionPoint<QuestionSolver>(
  (name) => (name === 'analysis' ? '$analyze' : `$${name}`),
  { paths: ['subgraph', 'paths'], analysis: ['analysis'] },
  [{ name: 'reach', solve: solveReach }],
);

export const RECURSERS = new ExtensionPoint<Recurser>(() => 'A recursion that expands each node once', {
  paths: ['recursion'],
});

/** Gives the block's objects in the answer, and defines its variable. */
export async function answerQuestion(writer: AnswerWriter, block: Block, question: GraphQuestion) {
  const { task, tracer, variables } = writer.context;
  const step = tracer?.begin(block, question.kind);
  const { objects, variable } = await task.parts
    .require(QUESTION_SOLVERS, question.kind)
    .solve(writer, question, block);
  step?.end(variable.uids.length);
  if (block.as !== undefined) variables.define(block.as, variable);
  return block.name === 'var' ? undefined : objects;
}
