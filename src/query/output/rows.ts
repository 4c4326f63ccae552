// The rows of @normalize.

import { isListOutput } from '../../values/output.js';
import type { QueryContext } from '../context.js';
import { setMember, type AnswerObject } from './answer-writer.js';

/** A row is kept as the objects that it joins until it is complete, so that sibling rows share their parts. */
export type FlatRow = AnswerObject | readonly [FlatRow, FlatRow];

/** Every way to take one row of each factor. */
export function crossJoin(factors: readonly FlatRow[][]): FlatRow[] {
  let rows = factors[0] ?? [];
  for (let i = 1; i < factors.length; i++) {
    const joined: FlatRow[] = [];
    for (const row of rows) for (const other of factors[i]) joined.push([row, other]);
    rows = joined;
  }
  return rows;
}

/** As `crossJoin`, with chances to yield. */
export async function crossJoinYielding(
  context: QueryContext,
  [rows = [], ...factors]: readonly FlatRow[][],
): Promise<FlatRow[]> {
  for (const others of factors) {
    const joined: FlatRow[] = [];
    for (const row of rows) {
      for (const other of others) {
        joined.push([row, other]);
        if (context.shouldYield(1)) await context.task.yield();
      }
    }
    rows = joined;
  }
  return rows;
}

/** The row as one object. A key that occurs in several parts collects their values in an array. */
export function flattenRow(row: FlatRow): AnswerObject {
  const object: AnswerObject = {};
  for (const stack = [row]; stack.length;) {
    const part = stack.pop() ?? {};
    if (isJoin(part)) stack.push(part[1], part[0]);
    else {
      for (const key of Object.keys(part)) {
        const value = part[key];
        setMember(object, key, Object.hasOwn(object, key) ? [object[key], value].flatMap(valuesIn) : value);
      }
    }
  }
  return object;
}

function valuesIn(output: unknown): unknown[] {
  return isListOutput(output) ? output : [output];
}

function isJoin(row: FlatRow): row is readonly [FlatRow, FlatRow] {
  return Array.isArray(row);
}
