import type { Argument, Block, Expression, Field, Filter } from './tree.js';
import { callsOf } from './walk.js';

/** The variables that a part of a query defines and reads, at any depth. A name may repeat. */
export interface VariableRefs {
  readonly defines: string[];
  readonly uses: string[];
}

/** This runs for every query, so it uses plain loops. */
export function variableRefsOf(node: Block | Field, found: VariableRefs = { defines: [], uses: [] }): VariableRefs {
  const { defines, uses } = found;
  const { as, func, shortest, question, filter, order, groups, fields } = node as Block;
  if (as !== undefined) defines.push(as);
  if (func || shortest || question) startVariables(node as Block, uses);
  if (filter) inFilter(filter, uses);
  if (order) {
    for (const key of order) {
      if (key.kind === 'val') uses.push(key.variable);
      else if (key.kind === 'computed') variableRefsOf(key.field, found);
    }
  }
  if (groups?.nodes) for (const key of groups.nodes) defines.push(key.as);
  if (fields) for (const field of fields) variableRefsOf(field, found);
  if ('kind' in node) inField(node, found);
  return found;
}

/** The variables that a block reads to find its root nodes. */
export function startVariables({ func, shortest, question }: Block, uses: string[] = []): string[] {
  if (func) inFilter(func, uses);
  if (shortest) for (const end of [shortest.from, shortest.to]) inArgument(end, uses);
  if (question) uses.push(...(question.from.variables ?? []));
  if (question?.kind === 'paths') uses.push(...(question.to.variables ?? []));
  return uses;
}

/** The variables that a filter or a condition reads. */
export function filterVariables(filter: Filter | undefined): string[] {
  const uses: string[] = [];
  if (filter) inFilter(filter, uses);
  return uses;
}

function inField(field: Field, { defines, uses }: VariableRefs): void {
  if (field.kind === 'predicate') {
    if (typeof field.facets === 'object') for (const { as } of field.facets) if (as !== undefined) defines.push(as);
  } else if (field.kind === 'val' || field.kind === 'expand') {
    if (field.variable !== undefined) uses.push(field.variable);
  } else if (field.kind === 'aggregate') inArgument(field.of, uses);
  else if (field.kind === 'math') inExpression(field.expression, uses);
  else if (field.kind === 'call') inFilter(field, uses);
}

function inFilter(filter: Filter, uses: string[]): void {
  for (const { args } of callsOf(filter)) for (const argument of args) inArgument(argument, uses);
}

function inArgument(argument: Argument, uses: string[]): void {
  if (argument.kind === 'val' || argument.kind === 'len') uses.push(argument.variable);
  else if (argument.kind === 'ranking') inFilter(argument.func, uses);
  else if (argument.kind === 'uids') for (const name of argument.variables ?? []) uses.push(name);
}

function inExpression(expression: Expression, uses: string[]): void {
  if (expression.kind === 'variable') uses.push(expression.variable);
  else if (expression.kind === 'operation') for (const operand of expression.operands) inExpression(operand, uses);
}
