import { ExtensionPoint } from '../base/parts.js';
import type { runShortest } from './paths/shortest.js';

export interface PathFinder {
  readonly name: string;
  readonly run: typeof runShortest;
}

export const PATH_FINDERS = new ExtensionPoint<PathFinder>(() => 'Finding a shortest path', { paths: ['shortest'] });
