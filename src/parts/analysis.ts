import type { Part } from '../base/parts.js';
import { solveAnalysis } from '../query/analysis/analyze.js';
import { QUESTION_SOLVERS } from '../query/graph-questions.js';

/** `$analyze`: PageRank, components and communities. */
export const analysisPart: Part = {
  name: 'analysis',
  provides: [QUESTION_SOLVERS.provide({ name: 'analysis', solve: solveAnalysis })],
};
