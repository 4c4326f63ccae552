// The usual kinds of option, of an index or of a function.

import type { IndexOption } from './contract.js';

export function wholeNumber(most: number, least = 1): IndexOption {
  return {
    expected: `a whole number from ${least} to ${most}`,
    accepts: (text) => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most,
  };
}

export function oneOf(choices: readonly string[]): IndexOption {
  return { expected: choices.map((choice) => `"${choice}"`).join(' or '), accepts: (text) => choices.includes(text) };
}
