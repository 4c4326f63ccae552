// Which trigrams a text must hold to match a pattern.
//
// The analysis walks the automaton that does the matching, so it cannot read the pattern differently. An instruction
// is *narrow* when only a few trigrams can start at it. If every way from the start to a match passes through one of
// some narrow instructions, a matching text holds one of their trigrams. The search then goes on behind those.

import type { Coroutine } from '../../base/coroutine.js';
import type { CharacterSet } from '../../regexp/character-set.js';
import { MATCH, type Program } from '../../regexp/program.js';
import { trigramAt, utf8Of } from './trigrams.js';

/** The work after which an instruction counts as wide. It admits `\d\d-` and `[a-z]ing`, but not `\w\w\w`. */
const MAX_WORK = 600;
/** More conditions than these hardly narrow the candidates further. */
const MAX_CLAUSES = 24;
const INSTRUCTIONS_PER_YIELD = 16;

/** Lists of trigrams. A text that matches holds at least one of each list. */
export function requiredTrigrams(program: Program): Coroutine<number[][]> {
  return new Analysis(program).clauses();
}

class Analysis {
  private readonly visited = new Set<number>();
  private readonly spellings = new Map<CharacterSet, Uint8Array[] | undefined>();
  private workLeft = 0;

  constructor(private readonly program: Program) {}

  *clauses(): Coroutine<number[][]> {
    const clauses: number[][] = [];
    let frontier = [this.program.start];
    while (frontier.length && clauses.length < MAX_CLAUSES) {
      const cut = yield* this.cutAfter(frontier);
      if (!cut) break;
      clauses.push([...new Set([...cut.values()].flat())]);
      frontier = [...cut.keys()].flatMap((at) => this.program.instructions[at].next);
    }
    return clauses;
  }

  /**
   * The first narrow instructions on all ways on from `frontier`, or undefined when some way matches without one.
   * What an earlier cut visited is skipped: from there, a match has to pass that cut again.
   */
  private *cutAfter(frontier: readonly number[]): Coroutine<Map<number, number[]> | undefined> {
    const cut = new Map<number, number[]>();
    const pending = [...frontier];
    for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
      if (this.visited.has(at)) continue;
      this.visited.add(at);
      if (at === MATCH) return undefined;
      const { set, next } = this.program.instructions[at];
      const trigrams: number[] = [];
      this.workLeft = MAX_WORK;
      if (set && this.collect(at, [], trigrams)) cut.set(at, trigrams);
      else for (const target of next) pending.push(target);
      if (this.visited.size % INSTRUCTIONS_PER_YIELD === 0) yield;
    }
    return cut;
  }

  /** Adds every trigram that starts with `bytes` and goes on at `at`. False if they are too many or a match is nearer. */
  private collect(at: number, bytes: readonly number[], trigrams: number[]): boolean {
    if (--this.workLeft < 0) return false;
    if (bytes.length >= 3) {
      trigrams.push(trigramAt(bytes, 0));
      return true;
    }
    if (at === MATCH) return false;
    const { set, next } = this.program.instructions[at];
    if (!set) return next.every((target) => this.collect(target, bytes, trigrams));
    if (!this.spellings.has(set)) this.spellings.set(set, spellingsOf(set));
    const spellings = this.spellings.get(set);
    return spellings?.every((more) => this.collect(next[0], [...bytes, ...more], trigrams)) ?? false;
  }
}

/** The bytes of each character in a set, or undefined when they are too many to list. */
function spellingsOf(set: CharacterSet): Uint8Array[] | undefined {
  const characters = set.list(MAX_WORK);
  // Half of a surrogate pair has other bytes when it stands beside its other half.
  return characters?.some((character) => /^[\ud800-\udfff]$/.test(character)) ? undefined : characters?.map(utf8Of);
}
