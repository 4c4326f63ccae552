// An app builds the same queries again and again, mostly from new object literals. Comparing an input with an earlier
// one costs far less than checking it and building its nodes again. The engine also recognises the nodes that it has
// seen, and skips its own checks of them.

/** How many different inputs are remembered. A screen has a few for each type. */
const MAX_ENTRIES = 16;
/** A larger input is not remembered, which also stops at one that contains itself. */
const MAX_TOKENS = 2000;

const OBJECT = Symbol('object');
const ARRAY = Symbol('array');
const END = Symbol('end');

interface MemoEntry<Result> {
  /** The input in preorder: its keys, its primitive values, and where each object and array starts and ends. */
  readonly tokens: readonly unknown[];
  readonly result: Result;
}

/** Remembers what was made of recent inputs. An input that holds anything but plain data is never remembered. */
export class InputMemo<Result> {
  /** The most recently used comes first. */
  private readonly entries: MemoEntry<Result>[] = [];

  get(input: unknown): Result | undefined {
    const { entries } = this;
    for (let i = 0; i < entries.length; i++) {
      if (match(input, entries[i].tokens, 0) < 0) continue;
      if (i > 0) entries.unshift(...entries.splice(i, 1));
      return entries[0].result;
    }
    return undefined;
  }

  /** Gives `result` back. Nobody may change it afterwards. */
  set(input: unknown, result: Result): Result {
    const tokens: unknown[] = [];
    if (flatten(input, tokens) && this.entries.unshift({ tokens, result }) > MAX_ENTRIES) this.entries.pop();
    return result;
  }
}

/** Returns a function that gives each owner a memo of its own. */
export function memoFor<Owner extends object, Result>(): (owner: Owner) => InputMemo<Result> {
  const memos = new WeakMap<Owner, InputMemo<Result>>();
  return (owner) => {
    let memo = memos.get(owner);
    if (!memo) memos.set(owner, (memo = new InputMemo()));
    return memo;
  };
}

function flatten(input: unknown, tokens: unknown[]): boolean {
  if (tokens.length > MAX_TOKENS) return false;
  if (typeof input !== 'object' || input === null) tokens.push(input);
  else if (Array.isArray(input)) {
    tokens.push(ARRAY);
    for (const item of input) if (!flatten(item, tokens)) return false;
    tokens.push(END);
  } else {
    if (input.constructor !== Object) return false;
    tokens.push(OBJECT);
    for (const [key, member] of Object.entries(input)) if (!tokens.push(key) || !flatten(member, tokens)) return false;
    tokens.push(END);
  }
  return true;
}

/** Where the input's tokens end, if they are those from `at` on, and otherwise -1. */
function match(input: unknown, tokens: readonly unknown[], at: number): number {
  if (typeof input !== 'object' || input === null) return input === tokens[at] ? at + 1 : -1;
  if (Array.isArray(input)) {
    if (tokens[at++] !== ARRAY) return -1;
    for (let i = 0; i < input.length && at >= 0; i++) at = match(input[i], tokens, at);
  } else {
    if (tokens[at++] !== OBJECT || input.constructor !== Object) return -1;
    for (const key in input) {
      at = tokens[at] === key ? match((input as Record<string, unknown>)[key], tokens, at + 1) : -1;
      if (at < 0) break;
    }
  }
  return at >= 0 && tokens[at] === END ? at + 1 : -1;
}
