// The requests that carry a typed write, and the server's refusals of them in the engine's own terms.

import { GraphError } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { OperationList } from '../../contract/operations.js';
import type { Nquad } from '../../dql/mutation-tree.js';
import { printMutation } from '../../dql/print-nquads.js';
import { refusalOf } from '../refusals.js';
import { unsupported } from '../unsupported.js';
import { refusalOfValue } from './operands.js';
import type { PredicateStatements } from './statements.js';

/** A tenth of the server's default limit on the statements of one request. */
const MAX_STATEMENTS = 100_000;
/** The server's check of the unique values in one request takes quadratic time, so each counts as this many statements. */
const UNIQUE_WEIGHT = 400;

/** The texts of the mutations, in the order in which they have to be sent. */
export function* requestsFor(changes: readonly PredicateStatements[]): Generator<string> {
  const unique = changes.filter(({ isUnique }) => isUnique);
  const weight = changes.reduce((sum, change) => sum + change.delete.length + change.set.length * weightOf(change), 0);
  // The server checks a unique value against what was stored before the request, so it has to be given up earlier.
  if (
    weight <= MAX_STATEMENTS &&
    !(unique.some((change) => change.delete.length) && unique.some(({ set }) => set.length))
  ) {
    const mutation = { delete: changes.flatMap((change) => change.delete), set: changes.flatMap(({ set }) => set) };
    if (changes.length) yield printMutation(mutation);
    return;
  }
  const deletes = changes.flatMap((change) => [...change.delete, ...(change.replaces ? [change.replaces] : [])]);
  for (const part of parts(deletes, MAX_STATEMENTS)) yield printMutation({ delete: part, set: [] });
  const uniqueSets = unique.flatMap(({ set }) => set);
  for (const set of parts(uniqueSets, MAX_STATEMENTS / UNIQUE_WEIGHT)) yield printMutation({ delete: [], set });
  const otherSets = changes.flatMap(({ set, isUnique }) => (isUnique ? [] : set));
  for (const set of parts(otherSets, MAX_STATEMENTS)) yield printMutation({ delete: [], set });
}

function weightOf({ isUnique }: PredicateStatements): number {
  return isUnique ? UNIQUE_WEIGHT : 1;
}

function* parts(statements: readonly Nquad[], size: number): Generator<Nquad[]> {
  for (let from = 0; from < statements.length; from += size) yield statements.slice(from, from + size);
}

/** `later` are the writes that follow in the same batch. */
export function typedRefusal(
  error: unknown,
  list: OperationList,
  changes: readonly PredicateStatements[],
  later: readonly OperationList[],
): unknown {
  const { cause } = error as GraphError;
  if (refusalOf(error, 'tooLong')) {
    const lengthOf = ({ object }: Nquad) => (object.kind === 'literal' ? object.text.length : 0);
    const longest = changes.flatMap(({ set }) => set).reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
    return refusalOfValue(longest.predicate, 'an indexed text of more than 64 KB', cause);
  }
  const [, text, field] = refusalOf(error, 'duplicate') ?? [];
  if (text === undefined) return error;
  if (later.some((other) => mayGiveUp(other, field))) {
    const what = `a duplicate of ${excerpt(text)} in ${field}, even for part of a batch`;
    return unsupported(what, 'Put the write that frees the value first.');
  }
  const columns = list.operations.flatMap((each) =>
    each.kind === 'create' ? (each.key ?? []) : 'values' in each ? each : [],
  );
  const values = columns.filter(({ predicate }) => predicate === field).flatMap((column) => column.values);
  const value = values.find((each) => String(each as string) === text) ?? text;
  const message = `${list.name}: ${field} is unique, and another node has ${excerpt(text)}.`;
  return new GraphError('not-unique', `${message} Use an upsert to change that node.`, { field, value, cause });
}

/** Whether a write may take a value of the predicate away from a stored node. */
function mayGiveUp({ operations }: OperationList, predicate: string): boolean {
  const made = new Set(operations.flatMap((each) => (each.kind === 'create' && !each.key ? each.nodes : [])));
  return operations.some(
    (each) =>
      each.kind === 'remove' ||
      ('predicate' in each && each.predicate === predicate && each.nodes.some((node) => !made.has(node))),
  );
}
