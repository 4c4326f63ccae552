// Checks the shape of a list of operations, which may have come from anywhere. Each value is checked when it is read,
// and each node number when it is used.

import { GraphError } from '../../base/errors.js';
import type { NodeNames, Operation, OperationList, ValueColumn } from '../../contract/operations.js';
import { LANGUAGE } from '../from-json.js';
import { isPlainObject } from '../json-facets.js';

export function checkOperations(list: OperationList): void {
  demand(isPlainObject(list) && isText(list.name) && Array.isArray(list.operations), 'a name and operations');
  for (const operation of list.operations) {
    demand(isPlainObject(operation) && isListOf(operation.nodes, isCount), 'an operation with node numbers');
    checkOperation(operation);
  }
}

export function malformed(expected: string): GraphError {
  return new GraphError('invalid-mutation', `A typed write is malformed: expected ${expected}.`);
}

function checkOperation(operation: Operation): void {
  const rows = operation.nodes.length;
  switch (operation.kind) {
    case 'create':
      demand(isText(operation.type), 'a type');
      return operation.key && checkNames({ key: operation.key }, rows);
    case 'expect':
      demand(isListOf(operation.types, isText) && operation.types.length > 0, 'types');
      return checkNames(operation.target, rows);
    case 'find':
      demand(isText(operation.type) && rows === 1 && isPlainObject(operation.target), 'a type, one node and a target');
      if ('query' in operation.target) return demand(isText(operation.target.variable), 'the variable of a filter');
      return checkNames(operation.target);
    case 'refer':
      return checkNames({ uids: operation.uids }, rows);
    case 'alias':
      return demand(isListOf(operation.others, isCount) && operation.others.length === rows, 'another number for each');
    case 'move': {
      const { valueType, counts, before } = operation;
      const isPlace = (node: unknown) => node === null || isCount(node);
      demand(valueType === 'uid' && !counts && isListOf(before, isPlace) && before.length === rows, 'edges to move');
      return checkColumn(operation, rows);
    }
    case 'remove':
      return;
    case 'clear':
      demand(isText(operation.predicate), 'a predicate');
      return checkLanguages(operation.langs);
    case 'set':
    case 'add':
    case 'delete':
    case 'increment': {
      const { facets = [], langs, counts } = operation;
      demand(
        isListOf(facets, (named) => named === null || isPlainObject(named)),
        'facets by key',
      );
      demand(operation.kind !== 'increment' || !counts, 'one amount for each node');
      demand(!operation.isOrdered || operation.valueType === 'uid', 'edges to keep in order');
      checkLanguages(langs);
      return checkColumn(operation, rows);
    }
    default:
      throw malformed('a known kind of operation');
  }
}

function checkNames(names: NodeNames, rows?: number): void {
  demand(isPlainObject(names), 'uids or a key');
  if ('key' in names) {
    demand(isListOf(names.key, isPlainObject) && names.key.length > 0, 'the columns of a key');
    for (const column of names.key) checkColumn(column, rows);
    return;
  }
  demand(isListOf(names.uids, isText) && names.uids.length === (rows ?? names.uids.length), 'a uid for each node');
}

function checkColumn(column: ValueColumn, rows: number | undefined): void {
  demand(isPlainObject(column) && isText(column.predicate) && isText(column.valueType), 'a predicate and its type');
  const { values, counts } = column;
  demand(Array.isArray(values) && (counts === undefined || isListOf(counts, isCount)), 'values and their counts');
  demand(column.valueType !== 'uid' || isListOf(values, isCount), 'node numbers as the ends of edges');
  demand(rows === undefined || (counts ?? values).length === rows, 'a row for each node');
  demand(!counts || counts.reduce((sum, count) => sum + count, 0) === values.length, 'counts that add up');
}

function checkLanguages(langs: readonly string[] = []): void {
  demand(isListOf(langs, isText), 'language tags');
  for (const lang of new Set(langs)) {
    if (lang === '' || LANGUAGE.test(lang)) continue;
    throw new GraphError('invalid-mutation', `${JSON.stringify(lang)} is not a language tag such as en or pt-BR.`);
  }
}

function demand(holds: boolean, expected: string): void {
  if (!holds) throw malformed(expected);
}

function isListOf(list: unknown, accepts: (item: unknown) => boolean): boolean {
  if (!Array.isArray(list)) return false;
  for (let i = 0; i < list.length; i++) if (!accepts(list[i])) return false;
  return true;
}

function isText(input: unknown): boolean {
  return typeof input === 'string';
}

function isCount(input: unknown): boolean {
  return Number.isInteger(input) && (input as number) >= 0;
}
