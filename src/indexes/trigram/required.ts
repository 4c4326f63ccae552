// Which trigrams a text must hold to match a pattern.
//
// The analysis walks the automaton that does the matching, so it cannot read the pattern differently. An instruction
// is *narrow* when only a few trigrams can start at it. If every way from the start to a match passes through one of
// some narrow instructions, a matching text holds one of their trigrams. The search then goes on behind those.

import { RE2JS } from 're2js';
import { trigramAt, utf8Of } from './trigrams.js';

interface Instruction {
  readonly op: number;
  readonly out: number;
  /** The other branch of a choice, or the flags of a character. */
  readonly arg: number;
  /** One code point, or the first and last of each of several ranges. */
  readonly runes: ArrayLike<number>;
}

interface Program {
  readonly start: number;
  readonly inst: readonly Instruction[];
}

// RE2's operation codes. Those between a choice and CHARACTER consume nothing, and those after it consume anything.
const LAST_CHOICE = 2;
const FAIL = 5;
const MATCH = 6;
const CHARACTER = 8;
const ONE_CHARACTER = 9;
const FOLD_CASE = 1;

/** The work after which an instruction counts as wide. It admits `\d\d-` and `[a-z]ing`, but not `\w\w\w`. */
const STEPS = 600;
/** More conditions than these hardly narrow the candidates further. */
const MAX_CLAUSES = 24;

/** Lists of trigrams. A text that matches holds at least one of each list. */
export function requiredTrigrams(pattern: RE2JS): number[][] {
  return new Analysis(programOf(pattern)).clauses();
}

class Analysis {
  private readonly visited = new Set<number>();
  private readonly spellings = new Map<number, Uint8Array[] | undefined>();
  private stepsLeft = 0;

  constructor(private readonly program: Program) {}

  clauses(): number[][] {
    const clauses: number[][] = [];
    let frontier = [this.program.start];
    while (frontier.length && clauses.length < MAX_CLAUSES) {
      const cut = this.cutAfter(frontier);
      if (!cut) break;
      clauses.push([...new Set([...cut.values()].flat())]);
      frontier = [...cut.keys()].map((at) => this.program.inst[at].out);
    }
    return clauses;
  }

  /**
   * The first narrow instructions on all ways on from `frontier`, or undefined when some way matches without one.
   * What an earlier cut visited is skipped: from there, a match has to pass that cut again.
   */
  private cutAfter(frontier: readonly number[]): Map<number, number[]> | undefined {
    const cut = new Map<number, number[]>();
    const pending = [...frontier];
    for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
      if (this.visited.has(at)) continue;
      this.visited.add(at);
      const instruction = this.program.inst[at];
      if (instruction.op === MATCH) return undefined;
      const trigrams: number[] = [];
      this.stepsLeft = STEPS;
      if (instruction.op >= CHARACTER && this.collect(at, [], trigrams)) cut.set(at, trigrams);
      else pending.push(...successors(instruction));
    }
    return cut;
  }

  /** Adds every trigram that starts with `bytes` and goes on at `at`. False if they are too many or a match is nearer. */
  private collect(at: number, bytes: readonly number[], trigrams: number[]): boolean {
    if (--this.stepsLeft < 0) return false;
    if (bytes.length >= 3) {
      trigrams.push(trigramAt(bytes, 0));
      return true;
    }
    const instruction = this.program.inst[at];
    if (instruction.op === MATCH) return false;
    if (instruction.op < CHARACTER) return successors(instruction).every((next) => this.collect(next, bytes, trigrams));
    if (!this.spellings.has(at)) this.spellings.set(at, charactersOf(instruction)?.map(utf8Of));
    const spellings = this.spellings.get(at);
    return spellings?.every((more) => this.collect(instruction.out, [...bytes, ...more], trigrams)) ?? false;
  }
}

function programOf(pattern: RE2JS): Program {
  return pattern.re2().prog as Program;
}

function successors({ op, out, arg }: Instruction): number[] {
  return op === FAIL ? [] : op <= LAST_CHOICE ? [out, arg] : [out];
}

/** What an instruction accepts, or undefined when that is too much to list. */
function charactersOf({ op, arg, runes }: Instruction): string[] | undefined {
  if (op > ONE_CHARACTER) return undefined;
  const ranges = runes.length !== 1 ? runes : arg & FOLD_CASE ? caseRanges(runes[0]) : [runes[0], runes[0]];
  const characters: string[] = [];
  for (let i = 0; i < ranges.length; i += 2) {
    if (characters.length + ranges[i + 1] - ranges[i] > STEPS) return undefined;
    for (let code = ranges[i]; code <= ranges[i + 1]; code++) characters.push(String.fromCodePoint(code));
  }
  // Half of a surrogate pair has other bytes when it stands beside its other half.
  return characters.some((character) => /^[\ud800-\udfff]$/.test(character)) ? undefined : characters;
}

/** All cases of a letter, as RE2 has them: `k` is also the Kelvin sign. The NUL keeps the class from being simplified. */
function caseRanges(code: number): number[] {
  const { start, inst } = programOf(RE2JS.compile(`(?i)[\\x00\\x{${code.toString(16)}}]`));
  return Array.from(inst[start].runes).slice(2);
}
