import type { Part } from '../base/parts.js';
import { PATH_FINDERS } from '../query/path-finders.js';
import { runShortest } from '../query/paths/shortest.js';

/** Shortest paths. */
export const pathsPart: Part = {
  name: 'paths',
  provides: [PATH_FINDERS.provide({ name: 'shortest', run: runShortest })],
};
