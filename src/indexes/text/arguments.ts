// Checks the arguments of the text functions.

import { isText } from '../../values/compare.js';
import { checkOption, refuseCall } from '../calls.js';
import type { FunctionCall, SearchArgument } from '../contract.js';
import { enumOption, integerOption } from '../options.js';
import { stringOf } from './text-index.js';

/** With more edits than this, every short word would match every other. */
const MAX_EDITS = 8;

/** The text of a literal, or of a variable that holds one string. An empty variable gives no words. */
function literalOf(argument: SearchArgument | undefined): string | undefined {
  if (argument?.kind === 'literal') return argument.value;
  if (argument?.kind !== 'values') return undefined;
  if (!argument.values.every(isText)) return undefined;
  const [text = '', ...others] = new Set(argument.values.map(stringOf));
  return others.length ? undefined : text;
}

/** The text to search for. Refuses options other than `known`, and more than `max` arguments. */
export function searchText(call: FunctionCall, known: readonly string[], max = 1): string {
  const text = literalOf(call.args[0]);
  if (text === undefined || call.args.length > max) {
    refuseCall(call, `expected one text, as in ${call.name}(${call.column.predicate.name}, "some words")`);
  }
  for (const option in call.options) {
    if (!known.includes(option))
      refuseCall(call, `there is no option "${option}". It takes ${known.join(', ') || 'none'}`);
  }
  return text;
}

export function choice<T extends string>(call: FunctionCall, option: string, choices: readonly T[]): T | undefined {
  const given = call.options[option] as T | undefined;
  if (given !== undefined && !choices.includes(given)) checkOption(call, option, given, enumOption(choices));
  return given;
}

function numberOf(call: FunctionCall, name: string, text: string, min: number, max: number): number {
  checkOption(call, name, text, integerOption(max, min));
  return Number(text);
}

export function sizeOption(call: FunctionCall, option: string, otherwise: number): number {
  return option in call.options ? numberOf(call, option, call.options[option], 1, 1_000_000) : otherwise;
}

export function forgivesTypos(call: FunctionCall): boolean {
  return choice(call, 'typos', ['true', 'false']) === 'true';
}

/** The number of edits, given after the text or as an option. */
export function editsOf(call: FunctionCall): number | undefined {
  const text = call.args.length > 1 ? (literalOf(call.args[1]) ?? '') : (call.options.edits as string | undefined);
  return text === undefined ? undefined : numberOf(call, 'edits', text, 0, MAX_EDITS);
}
