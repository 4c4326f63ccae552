// Names, functions, filters and math as DQL text. Of two spellings, this takes the one that Dgraph reads too.

import { GraphError } from '../base/errors.js';
import { bracket, escapeCharacter } from './escapes.js';
import type { EdgeUse } from './question-tree.js';
import { precedence } from './signatures.js';
import type { Argument, Call, Expression, Filter, UidsArgument } from './tree.js';
import { VectorLiteral } from './vector-literal.js';

export const WORD = /^[A-Za-z_][\w.-]*$/;

/** These words are keywords in some places, so a name that equals one is printed in brackets. */
const KEYWORD = /^(?:as|not|order(?:asc|desc)|_(?:all|forward|reverse|_all_)_)$/i;

export function printName(name: string): string {
  return WORD.test(name) && !KEYWORD.test(name) ? name : bracket(name);
}

interface Source extends EdgeUse {
  readonly lang?: string;
  readonly langs?: readonly string[];
}

/** Refuses a part of a typed query that only the engine can answer. */
export function noSpelling(what: string): never {
  throw new GraphError('unsupported', `${what} has no spelling in DQL, so it cannot be printed or sent to Dgraph.`);
}

export function printSource({ predicate, reverse, through, lang, langs }: Source): string {
  if (through) noSpelling(`This use of the derived edge ${predicate}`);
  const name = printName(predicate).replace(/^<~/, `<${escapeCharacter('~')}`);
  const directed = !reverse ? name : name.startsWith('<') ? `<~${name.slice(1)}` : `~${name}`;
  const tags = lang ?? langs?.join(':');
  return tags === undefined ? directed : `${directed}@${tags}`;
}

function printValue(value: string): string {
  return /^\d+(?:\.\d+)?$/.test(value) ? value : JSON.stringify(value);
}

function printUids({ uids = [], variables = [] }: UidsArgument): string {
  return [...uids, ...variables.map(printName)].join(', ');
}

/** Prints a single uid as it is, and anything else inside `uid()`. */
export function printNode(node: UidsArgument): string {
  return node.uids?.length === 1 && !node.variables ? node.uids[0] : `uid(${printUids(node)})`;
}

export function printCall({ name, args, options = {} }: Call): string {
  const named = Object.entries(options).map(([key, value]) => `${printName(key)}: ${printValue(value)}`);
  return `${name}(${[...args.map((argument) => printArgument(name, argument)), ...named].join(', ')})`;
}

function printArgument(name: string, argument: Argument): string {
  switch (argument.kind) {
    case 'predicate':
      return printSource(argument);
    case 'count':
      return `count(${printSource(argument)})`;
    case 'val':
    case 'len':
      return `${argument.kind}(${printName(argument.variable)})`;
    case 'literal':
      return name === 'type' && WORD.test(argument.value) ? argument.value : printValue(argument.value);
    case 'vector':
      return printValue(new VectorLiteral(argument.numbers).value);
    case 'list':
      return `[${argument.values.map(printValue).join(', ')}]`;
    case 'regexp':
      return `/${argument.pattern.replace(/\\[^]|\//g, (part) => (part === '/' ? '\\/' : part))}/${argument.ignoreCase ? 'i' : ''}`;
    case 'uids':
      if (name === 'uid' || name === 'fuse') return printUids(argument);
      if (name !== 'uid_in' || argument.variables || argument.uids?.length === 1) return printNode(argument);
      return `[${printUids(argument)}]`;
    case 'ranking':
      return noSpelling('A search with weights');
    case 'weighted': {
      const weight = ({ weight: by }: { weight?: number }) => (by === undefined ? '' : `^${by}`);
      return `[${argument.predicates.map((entry) => printSource(entry) + weight(entry)).join(', ')}]`;
    }
  }
}

export function printFilter(filter: Filter): string {
  if (filter.kind === 'call') return printCall(filter);
  if (filter.kind === 'related' && filter.facetFilter) noSpelling('A filter on the facets of related nodes');
  if (filter.kind === 'related' || filter.kind === 'reachable' || filter.kind === 'defaulted') {
    throw new GraphError('invalid-query', `A ${filter.kind} filter cannot stand here.`);
  }
  const printOperand = (operand: Filter) =>
    operand.kind === 'call' || (operand.kind === 'not' && filter.kind !== 'not')
      ? printFilter(operand)
      : `(${printFilter(operand)})`;
  if (filter.kind === 'not') return `NOT ${printOperand(filter.operand)}`;
  return filter.operands.map(printOperand).join(` ${filter.kind.toUpperCase()} `);
}

/** DQL can only spell a vector in `math` as a `$variable`, so each one is added to `vectors`, to be declared. */
export function printExpression(expression: Expression, vectors: string[]): string {
  if (expression.kind === 'vector') return `$v${vectors.push(expression.value)}`;
  if (expression.kind === 'variable') {
    return expression.variable.includes('-') ? bracket(expression.variable) : printName(expression.variable);
  }
  if (expression.kind !== 'operation') return expression.value;
  const { name, operands } = expression;
  if (!precedence(name)) return `${name}(${operands.map((operand) => printExpression(operand, vectors)).join(', ')})`;
  const parts = operands.map((operand, position) => {
    const text = printExpression(operand, vectors);
    return needsParentheses(operand, name, operands.length === 1 ? undefined : position) ? `(${text})` : text;
  });
  return parts.length === 1 ? `-${parts[0]}` : parts.join(` ${name} `);
}

/** `position` is 0 on the left of the operator, 1 on its right, and undefined after a minus sign. */
function needsParentheses(operand: Expression, operator: string, position: number | undefined): boolean {
  if (operand.kind === 'variable' || operand.kind === 'vector') return false;
  if (operand.kind !== 'operation') return position === undefined || operand.value.startsWith('-');
  if (!precedence(operand.name)) return false;
  if (position === undefined || operand.operands.length === 1) return true;
  return precedence(operand.name) < precedence(operator) + position;
}
