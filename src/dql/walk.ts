// Flat views of a query's nested parts.

import { isAmong } from './calls.js';
import type { Block, Call, Field, Filter, RankingArgument } from './tree.js';

/** The functions of a filter, from left to right. They include those that test related nodes. */
export function callsOf(filter: Filter | undefined, calls: Call[] = []): Call[] {
  if (!filter) return calls;
  if (filter.kind === 'call') calls.push(filter);
  else if (filter.kind === 'defaulted') calls.push(filter.comparison);
  else if (filter.kind === 'not') callsOf(filter.operand, calls);
  else if (filter.kind === 'related') callsOf(filter.filter, calls);
  else if (filter.kind === 'reachable') {
    if (filter.from) calls.push(isAmong(filter.from));
    callsOf(filter.filter, calls);
    callsOf(filter.step, calls);
  } else for (const operand of filter.operands) callsOf(operand, calls);
  return calls;
}

/** The fields under a node at any depth, each before its own. */
export function fieldsUnder(node: Block | Field, fields: Field[] = []): Field[] {
  for (const field of ('fields' in node && node.fields) || []) {
    fields.push(field);
    fieldsUnder(field, fields);
  }
  return fields;
}

/** The rankings that a `fuse` holds in place of variables. */
export function rankingsIn({ args }: Call): RankingArgument[] {
  return args.filter((argument) => argument.kind === 'ranking');
}

/** A function, and those of the rankings that it holds. */
export function callsIn(func: Call): Call[] {
  return [func, ...rankingsIn(func).map((ranking) => ranking.func)];
}

/** The functions in a node itself: its root function, its filters, its sort keys, or the field that it is. */
export function callsAt(node: Block | Field): Call[] {
  if ('kind' in node && node.kind === 'call') return [node];
  const calls = 'func' in node && node.func ? callsIn(node.func) : [];
  if ('filter' in node) callsOf(node.filter, calls);
  for (const key of ('order' in node && node.order) || [])
    if (key.kind === 'computed') calls.push(...callsAt(key.field));
  if ('facetFilter' in node) callsOf(node.facetFilter, calls);
  return calls;
}
