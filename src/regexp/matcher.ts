// Runs a program in time linear in the text, where a native RegExp could backtrack for ever. The sets of instructions
// met on the way are remembered as the states of a deterministic automaton, so most characters cost one table look-up.

import type { Coroutine } from '../base/coroutine.js';
import { Assertion } from './parse.js';
import { MATCH, type Program } from './program.js';

/** All that a place can ask of the character on either side of it. */
type Side = 'none' | 'newline' | 'word' | 'other';

interface State {
  /** The instructions that the text so far leads to, in no particular order. */
  readonly waiting: readonly number[];
  readonly last: Side;
  readonly afterAscii: (State | undefined)[];
  readonly afterOther: Map<number, State>;
  matchesAtEnd?: boolean;
}

/** How far the matching of one text has come. */
interface MatchProgress {
  readonly text: string;
  at: number;
  state: State;
}

const ASCII = 128;
/** About how many words the remembered states may take before all are forgotten. */
const MAX_MEMORY = 1_000_000;
/** A step ends after this many characters, or once this many instructions have been visited to build new states. */
const WORK_PER_YIELD = 16_384;

export class DfaMatcher {
  /** The remembered states, by a hash of their instructions. Of two with one hash, the later replaces the earlier. */
  private readonly states = new Map<number, State>();
  private memory = 0;
  private work = 0;
  private readonly matched = newState([], 'none');
  private initial = newState([], 'none');
  /** An instruction is in the set being built when its entry equals `mark`, so that a new set needs no clearing. */
  private readonly marks: Float64Array;
  private mark = 0;

  constructor(readonly program: Program) {
    this.marks = new Float64Array(program.instructions.length);
  }

  /** Whether the pattern matches anywhere in the text. If that takes more than one step, it gives the remaining ones. */
  test(text: string): boolean | Coroutine<boolean> {
    const progress = { text, at: 0, state: this.initial };
    return this.advance(progress) ?? this.resume(progress);
  }

  private *resume(progress: MatchProgress): Coroutine<boolean> {
    for (;;) {
      this.work = 0;
      yield;
      const matches = this.advance(progress);
      if (matches !== undefined) return matches;
    }
  }

  /** Does one step of the matching, and gives the answer if it is known by then. */
  private advance(progress: MatchProgress): boolean | undefined {
    const { text } = progress;
    let { at, state } = progress;
    for (let end = Math.min(text.length, at + WORK_PER_YIELD); at < end; at++) {
      let code = text.charCodeAt(at);
      let next;
      if (code < ASCII) next = state.afterAscii[code];
      else {
        code = text.codePointAt(at) ?? code;
        if (code > 0xffff) at++;
        next = state.afterOther.get(code);
      }
      if (!next) {
        next = this.addTransition(state, code);
        if (this.work > WORK_PER_YIELD) end = at;
      }
      if (next === this.matched) return true;
      state = next;
    }
    if (at >= text.length && this.work <= WORK_PER_YIELD) return (state.matchesAtEnd ??= !this.reach(state, 'none'));
    progress.at = at;
    progress.state = state;
    return undefined;
  }

  private addTransition(state: State, code: number): State {
    const next = this.stateAfter(state, code);
    if (code < ASCII) return (state.afterAscii[code] = next);
    state.afterOther.set(code, next);
    this.memory += 4;
    return next;
  }

  private stateAfter(state: State, code: number): State {
    const side = code === 10 ? 'newline' : /\w/.test(String.fromCodePoint(code)) ? 'word' : 'other';
    const reached = this.reach(state, side);
    if (!reached) return this.matched;
    const { marks, program } = this;
    const mark = ++this.mark;
    const waiting: number[] = [];
    let hash = side.charCodeAt(0);
    for (const at of reached) {
      const { set, next } = program.instructions[at];
      if (!set?.has(code) || marks[next[0]] === mark) continue;
      marks[next[0]] = mark;
      waiting.push(next[0]);
      // A sum does not depend on the order of the instructions.
      hash = (hash + scramble(next[0])) & 0x3fffffff;
    }
    const known = this.states.get(hash);
    const isSame = known?.last === side && known.waiting.length === waiting.length;
    if (isSame && known.waiting.every((at) => marks[at] === mark)) return known;
    return this.remember(hash, newState(waiting, side));
  }

  /**
   * The instructions that can be reached without consuming a character, or undefined if a match is among them. A match
   * may also start here.
   */
  private reach({ waiting, last }: State, coming: Side): number[] | undefined {
    const { marks, program } = this;
    const mark = ++this.mark;
    const holds = assertionsBetween(last, coming);
    const reached = waiting.slice();
    for (const at of waiting) marks[at] = mark;
    const add = (at: number): void => {
      if (marks[at] !== mark) reached.push(at);
      marks[at] = mark;
    };
    add(program.start);
    for (const at of reached) {
      const { set, assertion, next } = program.instructions[at];
      if (!set && (assertion === undefined || assertion & holds)) next.forEach(add);
    }
    this.work += reached.length;
    return marks[MATCH] === mark ? undefined : reached;
  }

  private remember(hash: number, state: State): State {
    if (this.memory > MAX_MEMORY) {
      this.states.clear();
      this.memory = 0;
      this.initial = newState([], 'none');
    }
    this.states.set(hash, state);
    this.memory += 2 * ASCII + state.waiting.length;
    return state;
  }
}

/** Spreads a small number over 30 bits, with the constants of MurmurHash3's last round. */
function scramble(number: number): number {
  const mixed = Math.imul(number + 1, 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 2;
}

function newState(waiting: readonly number[], last: Side): State {
  return { waiting, last, afterAscii: new Array<undefined>(ASCII), afterOther: new Map(), matchesAtEnd: undefined };
}

function assertionsBetween(before: Side, after: Side): number {
  let holds: number = (before === 'word') === (after === 'word') ? Assertion.noWordEdge : Assertion.wordEdge;
  if (before === 'none') holds |= Assertion.textStart | Assertion.lineStart;
  if (before === 'newline') holds |= Assertion.lineStart;
  if (after === 'none') holds |= Assertion.textEnd | Assertion.lineEnd;
  if (after === 'newline') holds |= Assertion.lineEnd;
  return holds;
}
