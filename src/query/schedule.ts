import type { Block, Field } from '../dql/tree.js';
import { variableRefsOf, type VariableRefs } from '../dql/variable-refs.js';
import { fieldsUnder } from '../dql/walk.js';

/** The positions of blocks or fields in written order, except that each comes after those that define its variables. */
export function executionOrder(refs: readonly VariableRefs[]): number[] {
  if (refs.length === 1) return [0];
  const definers = new Map<string, number>();
  refs.forEach(({ defines }, position) => defines.forEach((name) => definers.set(name, position)));
  const order: number[] = [];
  // For each position, how many of its uses have been visited. The stack is explicit because a chain can be very long.
  const progress = refs.map(() => -1);
  const stack: number[] = [];
  for (let next = 0; next < refs.length; next++) {
    if (progress[next] < 0) progress[(stack[0] = next)] = 0;
    while (stack.length) {
      const position = stack[stack.length - 1];
      const { uses } = refs[position];
      if (progress[position] === uses.length) {
        order.push(position);
        stack.pop();
        continue;
      }
      const needed = definers.get(uses[progress[position]++]);
      if (needed === undefined || progress[needed] >= 0) continue;
      progress[needed] = 0;
      stack.push(needed);
    }
  }
  return order;
}

export function inExecutionOrder(fields: readonly Field[]): Field[] {
  return executionOrder(fields.map((field) => variableRefsOf(field))).map((position) => fields[position]);
}

export function refersToItself({ defines, uses }: VariableRefs): boolean {
  if (defines.length * uses.length <= 64) return uses.some((name) => defines.includes(name));
  const own = new Set(defines);
  return uses.some((name) => own.has(name));
}

/** The variables that decide which edges a block follows, and those that they are computed from. */
export function controlVariablesOf(block: Block): Set<string> {
  const controlVariables = new Set<string>();
  const sources = new Map<string | undefined, string[]>();
  for (const field of fieldsUnder(block)) {
    const { uses } = variableRefsOf('fields' in field ? { ...field, fields: [] } : field);
    if (field.kind === 'math' || field.kind === 'aggregate' || field.kind === 'val') sources.set(field.as, uses);
    else for (const name of uses) controlVariables.add(name);
  }
  for (const name of controlVariables) for (const source of sources.get(name) ?? []) controlVariables.add(source);
  return controlVariables;
}
