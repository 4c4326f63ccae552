// Builders of the functions, filters and hops in a tree, in their canonical form.

import type { Hop, NodeVariables } from './question-tree.js';
import type { Argument, Call, Filter } from './tree.js';

/** A filter, or undefined for one that every node passes. */
export type Condition = Filter | undefined;

export function call(name: string, ...args: Argument[]): Call {
  return { kind: 'call', name, args };
}

export function literal(value: string | number): Argument {
  return { kind: 'literal', value: String(value) };
}

export function inVariables(...variables: string[]): Call {
  return call('uid', { kind: 'uids', variables });
}

/** Holds for the nodes with these uids, which may repeat or be none. */
export function amongUids(uids: readonly string[]): Call {
  return uids.length ? call('uid', { kind: 'uids', uids: [...new Set(uids)] }) : matchNothing();
}

export function isAmong({ variables = [] }: NodeVariables): Call {
  return inVariables(...variables);
}

export function hasType(type: string): Call {
  return call('type', literal(type));
}

/** DQL has no constant for false, so this filters by a type that no schema can declare. */
export function matchNothing(): Call {
  return hasType('_none');
}

export function not(condition: Condition): Filter {
  if (!condition) return matchNothing();
  return condition.kind === 'not' ? condition.operand : { kind: 'not', operand: condition };
}

export function and(conditions: readonly Condition[]): Condition {
  return conditions.length === 1 ? conditions[0] : join('and', conditions);
}

/** No operand is dropped, even beside one that always holds: DQL refuses a variable that nothing uses. */
export function or(conditions: readonly Condition[]): Filter {
  const operands = conditions.map((condition) => condition ?? not(matchNothing()));
  return join('or', operands) ?? matchNothing();
}

/** The filters that all have to hold for this one to hold. */
export function conjunctsOf(condition: Condition): readonly Filter[] {
  return condition?.kind === 'and' ? condition.operands : condition ? [condition] : [];
}

function join(kind: 'and' | 'or', conditions: readonly Condition[]): Condition {
  const operands: Filter[] = [];
  for (const condition of conditions) {
    if (condition?.kind === kind) for (const operand of condition.operands) operands.push(operand);
    else if (condition) operands.push(condition);
  }
  return operands.length > 1 ? { kind, operands } : operands[0];
}

/** The same edges, followed from their other end. */
export function opposite({ predicate, reverse, through, type, source }: Hop): Hop {
  const turned = through ? { through: through.map(opposite).reverse() } : !reverse && { reverse: true as const };
  return { predicate, ...turned, ...(source && { type: source }), ...(type && { source: type }) };
}
