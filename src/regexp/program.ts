// A pattern as Thompson's automaton.

import type { CharacterSet } from './character-set.js';
import { MAX_REPEAT, parsePattern, type Pattern } from './parse.js';

/** With a `set` it consumes a character; with an `assertion` it needs that to hold; with neither it is a free choice. */
interface Instruction {
  readonly set?: CharacterSet;
  readonly assertion?: number;
  readonly next: number[];
}

export interface Program {
  readonly start: number;
  readonly instructions: readonly Instruction[];
}

/** Reaching this instruction is a match. */
export const MATCH = 0;

/** Bounds the work for one character of text. */
const MAX_SIZE = 200_000;

/** `flags` holds any of RE2's `i`, `m` and `s`. Throws a `SyntaxError`. */
export function compileProgram(source: string, flags: string): Program {
  const instructions: Instruction[] = [{ next: [] }];
  let size = 0;
  const add = (instruction: Instruction) => instructions.push(instruction) - 1;
  const checkSize = (needed: number) => {
    if (needed > MAX_SIZE) throw new SyntaxError('the pattern is too large');
  };

  /** Gives the start of `pattern`, leading on to `then`. The repeats around it make `copies` of it. */
  function compile(pattern: Pattern, then: number, copies: number): number {
    checkSize(++size);
    if (pattern.kind === 'character') return add({ set: pattern.set, next: [then] });
    if (pattern.kind === 'assertion') return add({ assertion: pattern.assertion, next: [then] });
    if (pattern.kind === 'repeat') return repeat(pattern, then, copies);
    const { kind, children } = pattern;
    if (kind === 'choice' && children.length > 1)
      return add({ next: children.map((child) => compile(child, then, copies)) });
    return children.reduceRight((start, child) => compile(child, start, copies), then);
  }

  function repeat({ body, min, max }: Pattern & { kind: 'repeat' }, then: number, outerCopies: number): number {
    const count = max === Infinity ? Math.max(min, 1) : max;
    const copies = outerCopies * count;
    if (copies > MAX_REPEAT) throw new SyntaxError(`nested repeats multiply to more than ${MAX_REPEAT}`);
    const loop = [then];
    let start = max === Infinity ? add({ next: loop }) : then;
    for (let copy = count; copy > 0; copy--) {
      start = compile(body, start, copies);
      if (copy === count) loop.push(start);
      if (copy > min) start = add({ next: [start, then] });
    }
    return start;
  }

  checkSize(source.length);
  return { start: compile(parsePattern(source, flags), MATCH, 1), instructions };
}
