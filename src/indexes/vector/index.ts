import type { IndexFamily } from '../contract.js';
import { distance, nearest, similarTo } from './functions.js';
import { hnsw } from './hnsw/method.js';
import { vectorKind } from './kind.js';
import { partitioned } from './partitioned/method.js';

const types = ['float32vector'] as const;

/** The `hnsw` and `partitioned` indexes, and the functions on vectors. */
export const vectorIndexes: IndexFamily = {
  kinds: [vectorKind(hnsw()), vectorKind(partitioned())],
  searches: [
    { name: 'similar_to', types, search: similarTo },
    { name: 'nearest', types, best: 'lowest', filtersFirst: true, search: nearest },
  ],
  fields: [{ name: 'distance', types, compute: distance }],
};
