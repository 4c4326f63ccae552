// Checks the arguments of the text functions.

import { GraphError } from '../../base/errors.js';
import type { Search, SearchArgument } from '../contract.js';
import { textOf } from './text-index.js';

export type TextCall = Pick<Search, 'name' | 'column' | 'args' | 'options'>;

/** More than this and every short word is like every other. */
const MOST_EDITS = 8;

export function refuse({ name, column }: TextCall, problem: string): never {
  throw new GraphError('invalid-query', `${name}(${column.predicate.name}): ${problem}.`);
}

/** The text of a literal, or of a variable that holds one string. An empty variable gives no words. */
function literalOf(argument: SearchArgument | undefined): string | undefined {
  if (argument?.kind === 'literal') return argument.value;
  if (argument?.kind !== 'values') return undefined;
  if (argument.values.some(({ type }) => type !== 'string' && type !== 'default')) return undefined;
  const [text = '', ...others] = new Set(argument.values.map(textOf));
  return others.length ? undefined : text;
}

/** The text to search for. Refuses options other than `known`, and more than `most` arguments. */
export function searchText(call: TextCall, known: readonly string[], most = 1): string {
  const text = literalOf(call.args[0]);
  if (text === undefined || call.args.length > most) {
    refuse(call, `expected one text, as in ${call.name}(${call.column.predicate.name}, "some words")`);
  }
  for (const option in call.options) {
    if (!known.includes(option)) refuse(call, `there is no option "${option}". It takes ${known.join(', ') || 'none'}`);
  }
  return text;
}

export function choice<T extends string>(call: TextCall, option: string, choices: readonly T[]): T | undefined {
  const given = call.options[option] as T | undefined;
  if (given === undefined || choices.includes(given)) return given;
  return refuse(call, `${option} is "${given}"; expected ${choices.map((each) => `"${each}"`).join(' or ')}`);
}

function wholeNumber(call: TextCall, what: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  return refuse(call, `${what} is "${text}"; expected a whole number from ${least} to ${most}`);
}

export function sizeOption(call: TextCall, option: string, otherwise: number): number {
  return option in call.options ? wholeNumber(call, option, call.options[option], 1, 1_000_000) : otherwise;
}

/** The number of edits, given after the text or as an option. */
export function editsOf(call: TextCall): number | undefined {
  const text = call.args.length > 1 ? (literalOf(call.args[1]) ?? '') : (call.options.edits as string | undefined);
  return text === undefined ? undefined : wholeNumber(call, 'edits', text, 0, MOST_EDITS);
}
