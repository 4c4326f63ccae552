// The rows of @normalize.

import { put, type Members } from './printer.js';

/** A row is kept as the objects that it joins until it is complete, so that sibling rows share their parts. */
export type Row = Members | readonly [Row, Row];

export function join(rows: readonly Row[], others: readonly Row[]): Row[] {
  return rows.flatMap((row) => others.map((other): Row => [row, other]));
}

/** The row as one object. A key that occurs in several parts collects their values in an array. */
export function flatten(row: Row): Members {
  const object: Members = {};
  for (const stack = [row]; stack.length;) {
    const part = stack.pop() ?? {};
    if (isJoin(part)) stack.push(part[1], part[0]);
    else {
      for (const key of Object.keys(part)) {
        const value = part[key];
        put(object, key, Object.hasOwn(object, key) ? [object[key], value].flat() : value);
      }
    }
  }
  return object;
}

function isJoin(row: Row): row is readonly [Row, Row] {
  return Array.isArray(row);
}
