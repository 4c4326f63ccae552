import { GraphError } from '../base/errors.js';
import { parseUid } from '../values/uid.js';
import { MAX_UID, type Value } from '../values/value.js';

/** What the names in a mutation stand for. A request and an import each have their own rules. */
export interface NodeResolver {
  /** The node of a blank name, given without `_:`. */
  blank(name: string): number;
  /** A new node for a JSON object that has no `uid`. */
  anonymous(): number;
  /** The node of any other name: a uid, or an IRI. */
  named(name: string, deleting: boolean): number;
  /** Present in an upsert. */
  readonly variables?: NodeVariables | undefined;
}

export interface NodeVariables {
  has(name: string): boolean;
  /** The nodes of `uid(name)`. In a set, an empty variable stands for one new node. */
  nodes(name: string, deleting: boolean): Iterable<number>;
  /** `val(name)` for one subject. */
  value(name: string, subject: number, deleting: boolean): Value | undefined;
}

/** The uid that a write names. */
export function writableUid(name: string): number {
  const uid = parseUid(name);
  if (uid === undefined) {
    const advice = 'Use a uid such as 0x2a, or a blank name such as _:a for a new node.';
    throw new GraphError('invalid-mutation', `${JSON.stringify(name.slice(0, 80))} does not name a node. ${advice}`);
  }
  if (uid > 0 && uid <= MAX_UID) return uid;
  throw new GraphError('invalid-mutation', `The uid ${name} is out of range: uids run from 0x1 to 0xffffffff.`);
}

export function undefinedVariable(name: string): GraphError {
  return new GraphError('invalid-mutation', `The variable ${name} is not defined. Define it in the upsert's query.`);
}
