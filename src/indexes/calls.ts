// Errors that refuse the call of a function, and name that call.

import { GraphError } from '../base/errors.js';
import type { FunctionCall, IndexOption } from './contract.js';

/** How a message names the call, as in `nearest(embedding)`. */
export function callLabel({ name, column }: FunctionCall): string {
  return `${name}(${column.predicate.name})`;
}

export function refuseCall(call: FunctionCall, problem: string): never {
  throw new GraphError('invalid-query', `${callLabel(call)}: ${problem}.`);
}

export function checkOption(call: FunctionCall, name: string, text: string, option: IndexOption): void {
  if (!option.accepts(text)) refuseCall(call, `${name} is "${text}"; expected ${option.expected}`);
}
