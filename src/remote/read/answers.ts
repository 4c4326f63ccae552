// Reading the parts of Dgraph's answers.

import type { Data, Uid } from '../../contract/service.js';
import type { ScalarType } from '../../dql/schema-tree.js';
import type { Block } from '../../dql/tree.js';
import { fromText } from '../../values/convert.js';
import { formatDateTime, parseDateTime } from '../../values/datetime.js';
import { fromJs } from '../../values/input.js';
import type { Value } from '../../values/value.js';

/** What to ask for in place of a block or a field, and how to mend the object that holds its answer. */
export interface Mended<Node> {
  readonly node: Node;
  /** More blocks, whose answers the mending needs. */
  readonly helpers?: readonly Block[];
  readonly mend?: (holder: Data) => void;
}

/** The nodes of a block or an edge. An edge to one node comes without an array. */
export function nodesIn(output: unknown): Data[] {
  return (output === undefined || output === null ? [] : [output].flat()) as Data[];
}

export function uidsIn(output: unknown): Uid[] {
  return nodesIn(output).map(({ uid }) => uid as Uid);
}

export function compareUids(a: Uid, b: Uid): number {
  return a.length - b.length || (a < b ? -1 : a > b ? 1 : 0);
}

/** One value of a predicate. Bytes stay base64, which is what the server holds. */
export function storedValue(output: unknown, type: ScalarType | undefined): Value {
  const isParsed = type === 'datetime' || type === 'bigfloat' || type === 'float';
  return isParsed ? fromText(String(output), type) : (fromJs(output) as Value);
}

/** A facet, from an answer or from the app. As in the engine, text is a datetime if it reads back as the same text. */
export function facetValueOf(input: unknown): Value {
  const date = typeof input === 'string' && input.includes('T') ? parseDateTime(input) : undefined;
  return date && formatDateTime(date) === input ? { type: 'datetime', value: date } : (fromJs(input) as Value);
}
