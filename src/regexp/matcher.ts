// Runs a program in time linear in the text, where a native RegExp could backtrack for ever. The sets of instructions
// met on the way are remembered as the states of a deterministic automaton, so most characters cost one table look-up.

import { Place } from './parse.js';
import { MATCH, type Program } from './program.js';

/** All that a place can ask of the character on either side of it. */
type Side = 'none' | 'newline' | 'word' | 'other';

interface State {
  /** The instructions that the text so far leads to. */
  readonly waiting: readonly number[];
  readonly last: Side;
  readonly afterAscii: (State | undefined)[];
  readonly afterOther: Map<number, State>;
  matchesAtEnd?: boolean;
}

const ASCII = 128;
/** About how many words the remembered states may take before all are forgotten. */
const MAX_MEMORY = 1_000_000;

export class Matcher {
  private readonly states = new Map<string, State>();
  private memory = 0;
  private readonly matched = newState([], 'none');
  private initial = newState([], 'none');

  constructor(readonly program: Program) {}

  /** Whether the pattern matches anywhere in the text. */
  test(text: string): boolean {
    let state = this.initial;
    for (let i = 0; i < text.length; i++) {
      let code = text.charCodeAt(i);
      if (code < ASCII) state = state.afterAscii[code] ??= this.step(state, code);
      else {
        code = text.codePointAt(i) ?? code;
        if (code > 0xffff) i++;
        state = state.afterOther.get(code) ?? this.stepOther(state, code);
      }
      if (state === this.matched) return true;
    }
    return (state.matchesAtEnd ??= this.reach(state, 'none').has(MATCH));
  }

  private stepOther(state: State, code: number): State {
    const next = this.step(state, code);
    state.afterOther.set(code, next);
    this.memory += 4;
    return next;
  }

  private step(state: State, code: number): State {
    const side = code === 10 ? 'newline' : /\w/.test(String.fromCodePoint(code)) ? 'word' : 'other';
    const reached = this.reach(state, side);
    if (reached.has(MATCH)) return this.matched;
    const waiting = new Set<number>();
    for (const at of reached) {
      const { set, next } = this.program.instructions[at];
      if (set?.has(code)) waiting.add(next[0]);
    }
    return this.stateOf(
      [...waiting].sort((a, b) => a - b),
      side,
    );
  }

  /** The instructions that can be reached without consuming a character. A match may also start here. */
  private reach({ waiting, last }: State, coming: Side): Set<number> {
    const holds = placeBetween(last, coming);
    const reached = new Set(waiting).add(this.program.start);
    for (const at of reached) {
      const { set, place, next } = this.program.instructions[at];
      if (!set && (place === undefined || place & holds)) for (const target of next) reached.add(target);
    }
    return reached;
  }

  private stateOf(waiting: readonly number[], last: Side): State {
    if (this.memory > MAX_MEMORY) {
      this.states.clear();
      this.memory = 0;
      this.initial = newState([], 'none');
    }
    const key = last + waiting.join();
    let state = this.states.get(key);
    if (!state) {
      this.states.set(key, (state = newState(waiting, last)));
      this.memory += 2 * ASCII + 2 * waiting.length;
    }
    return state;
  }
}

function newState(waiting: readonly number[], last: Side): State {
  return { waiting, last, afterAscii: new Array<undefined>(ASCII), afterOther: new Map(), matchesAtEnd: undefined };
}

function placeBetween(before: Side, after: Side): number {
  let holds: number = (before === 'word') === (after === 'word') ? Place.noWordEdge : Place.wordEdge;
  if (before === 'none') holds |= Place.textStart | Place.lineStart;
  if (before === 'newline') holds |= Place.lineStart;
  if (after === 'none') holds |= Place.textEnd | Place.lineEnd;
  if (after === 'newline') holds |= Place.lineEnd;
  return holds;
}
