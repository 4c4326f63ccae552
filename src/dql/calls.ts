// Builders of the functions in a tree.

import type { Argument, Call } from './tree.js';

export function call(name: string, ...args: Argument[]): Call {
  return { kind: 'call', name, args };
}

export function literal(value: string | number): Argument {
  return { kind: 'literal', value: String(value) };
}

export function inVariables(...variables: string[]): Call {
  return call('uid', { kind: 'uids', variables });
}

/** DQL has no constant for false, so this filters by a type that no schema can declare. */
export function matchNothing(): Call {
  return call('type', literal('_none'));
}
