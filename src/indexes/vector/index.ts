import type { Part } from '../../base/parts.js';
import { COMPUTED_FIELDS, INDEX_KINDS, SEARCH_FUNCTIONS } from '../registry.js';
import { distance, nearest, similarTo } from './functions.js';
import { hnsw } from './hnsw/method.js';
import { vectorKind } from './kind.js';
import { partitioned } from './partitioned/method.js';

const types = ['float32vector'] as const;

/** The `hnsw` and `partitioned` indexes, and the functions on vectors. */
export const vectorsPart: Part = {
  name: 'vectors',
  provides: [
    INDEX_KINDS.provide(vectorKind(hnsw()), vectorKind(partitioned())),
    SEARCH_FUNCTIONS.provide(
      { name: 'similar_to', types, search: similarTo },
      { name: 'nearest', types, best: 'lowest', filtersFirst: true, search: nearest },
    ),
    COMPUTED_FIELDS.provide({ name: 'distance', types, compute: distance }),
  ],
};
