// The rows of @normalize.

import { isListOutput } from '../../values/output.js';
import type { Context } from '../context.js';
import { put, type Members } from './answer-writer.js';

/** A row is kept as the objects that it joins until it is complete, so that sibling rows share their parts. */
export type Row = Members | readonly [Row, Row];

/** Every way to take one row of each factor. */
export function join(factors: readonly Row[][]): Row[] {
  let rows = factors[0] ?? [];
  for (let i = 1; i < factors.length; i++) {
    const joined: Row[] = [];
    for (const row of rows) for (const other of factors[i]) joined.push([row, other]);
    rows = joined;
  }
  return rows;
}

/** As `join`, with chances to yield. */
export async function joinInTurns(context: Context, [rows = [], ...factors]: readonly Row[][]): Promise<Row[]> {
  for (const others of factors) {
    const joined: Row[] = [];
    for (const row of rows) {
      for (const other of others) {
        joined.push([row, other]);
        if (context.due(1)) await context.task.pause();
      }
    }
    rows = joined;
  }
  return rows;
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
        put(object, key, Object.hasOwn(object, key) ? [object[key], value].flatMap(valuesIn) : value);
      }
    }
  }
  return object;
}

function valuesIn(output: unknown): unknown[] {
  return isListOutput(output) ? output : [output];
}

function isJoin(row: Row): row is readonly [Row, Row] {
  return Array.isArray(row);
}
