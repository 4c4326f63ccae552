// The usual kinds of option, of an index or of a function.

import { isDecimalText } from '../values/numbers.js';
import type { IndexOption } from './contract.js';

export function integerOption(max: number, min = 1): IndexOption {
  return {
    expected: `a whole number from ${min} to ${max}`,
    accepts: (text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max,
  };
}

export const NUMBER_OPTION: IndexOption = { expected: 'a number', accepts: isDecimalText };

export function enumOption(choices: readonly string[]): IndexOption {
  return { expected: choices.map((choice) => `"${choice}"`).join(' or '), accepts: (text) => choices.includes(text) };
}
