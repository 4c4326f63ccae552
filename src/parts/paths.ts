import type { Part } from '../base/parts.js';
import { QUESTION_SOLVERS, RECURSERS } from '../query/graph-questions.js';
import { PATH_FINDERS } from '../query/path-finders.js';
import { runShortest } from '../query/paths/shortest.js';
import { solvePaths } from '../query/questions/paths.js';
import { selectRecursion } from '../query/questions/recursion.js';
import { solveSubgraph } from '../query/questions/subgraph.js';

/** Shortest paths, subgraphs, and recursions that expand each node once. */
export const pathsPart: Part = {
  name: 'paths',
  provides: [
    PATH_FINDERS.provide({ name: 'shortest', run: runShortest }),
    QUESTION_SOLVERS.provide({ name: 'paths', solve: solvePaths }, { name: 'subgraph', solve: solveSubgraph }),
    RECURSERS.provide({ name: 'recursion', select: selectRecursion }),
  ],
};
