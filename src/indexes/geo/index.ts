// The geo index and the functions that use it.

import type { Part } from '../../base/parts.js';
import type { FieldFunction } from '../contract.js';
import { COMPUTED_FIELDS, INDEX_KINDS, SEARCH_FUNCTIONS } from '../registry.js';
import { GeoArguments } from './arguments.js';
import { matchFunctions } from './match.js';
import { nearestFunction } from './nearest.js';
import { QueryPoint } from './query-point.js';
import { updatePostings } from './postings.js';
import { visitValues } from './values.js';

/** Metres to the nearest point of a node's geometries. It needs no index. */
const distanceFunction: FieldFunction = {
  name: 'distance',
  types: ['geo'],
  async compute(call, uids) {
    const place = new GeoArguments(call, ['[2.35, 48.85]']).point(0);
    const least = new Map<number, number>();
    if (place) {
      const queryPoint = new QueryPoint(place);
      await visitValues(call.column, uids, (uid, geometry) => {
        least.set(uid, Math.min(queryPoint.to(geometry), least.get(uid) ?? Infinity));
      });
    }
    return Array.from(uids, (uid) => {
      const value = least.get(uid);
      return value === undefined ? undefined : { type: 'float', value };
    });
  },
};

/** The `geo` index, and the functions on places. */
export const geoPart: Part = {
  name: 'geo',
  provides: [
    INDEX_KINDS.provide({ name: 'geo', type: 'geo', version: 1, update: updatePostings }),
    SEARCH_FUNCTIONS.provide(...matchFunctions, nearestFunction),
    COMPUTED_FIELDS.provide(distanceFunction),
  ],
};
