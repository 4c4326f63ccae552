// A cursor over text, with the tokens that queries, mutation blocks and schemas share.

import { GraphError, type ErrorCode } from '../base/errors.js';
import { alternatives, excerpt } from '../base/wording.js';
import { unescapeName, unescapeString } from './escapes.js';

const WORD = /[A-Za-z_][\w.-]*/y;
const BRACKETED = /[^\0- <>"{}|^`\x7f]*/y;
export const REST_OF_LINE = /[^\n\r]*/y;
const SPACE = /\s/;

export class Scanner {
  constructor(
    readonly text: string,
    public at = 0,
    protected readonly firstLine = 1,
  ) {}

  /** Moves past spaces and comments, and gives the position of the next token. */
  skip(): number {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code === 32 || (code >= 9 && code <= 13) || (code > 127 && SPACE.test(this.text[this.at]))) this.at++;
      else if (code === 35) this.matchHere(REST_OF_LINE);
      else return this.at;
    }
  }

  /** The first character of the next token, or `''` at the end. */
  peek(): string {
    return this.text.charAt(this.skip());
  }

  accept(symbol: string): boolean {
    if (!this.text.startsWith(symbol, this.skip())) return false;
    this.at += symbol.length;
    return true;
  }

  expect(symbol: string, expected = `"${symbol}"`): void {
    if (!this.accept(symbol)) this.fail(expected);
  }

  /** Takes what a sticky pattern matches at the next token. */
  match(pattern: RegExp): string | undefined {
    this.skip();
    return this.matchHere(pattern);
  }

  matchHere(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return undefined;
    const start = this.at;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  /** Gives what `read` returns. If that is false or undefined, the cursor goes back. */
  attempt<T>(read: () => T): T {
    const start = this.at;
    const result = read();
    if (result === undefined || result === false) this.at = start;
    return result;
  }

  /** Gives what `read` returns, without moving. */
  lookAhead<T>(read: () => T): T {
    const start = this.at;
    const result = read();
    this.at = start;
    return result;
  }

  word(): string | undefined {
    return this.match(WORD);
  }

  /** Takes a word in any letter case. */
  keyword(word: string): boolean {
    return this.attempt(() => this.word()?.toLowerCase() === word);
  }

  /** Takes `name(`, in any letter case. */
  opens(name: string): boolean {
    return this.attempt(() => this.keyword(name) && this.accept('('));
  }

  /** Takes one of `words`, spelt exactly. */
  oneOf<Word extends string>(words: readonly Word[], expected = alternatives(words)): Word {
    const start = this.skip();
    const word = this.word();
    return words.find((candidate) => candidate === word) ?? this.fail(expected, start);
  }

  /** A word, or anything between `<` and `>`. */
  optionalName(): string | undefined {
    return this.peek() === '<' ? this.bracketed() : this.word();
  }

  name(expected: string): string {
    return this.optionalName() ?? this.fail(expected);
  }

  /** Takes `name:`. */
  label(): string | undefined {
    return this.attempt(() => {
      const name = this.optionalName();
      return name !== undefined && this.accept(':') ? name : undefined;
    });
  }

  /** The name that starts at the `<` under the cursor. */
  bracketed(): string {
    const start = ++this.at;
    const raw = this.matchHere(BRACKETED);
    if (!raw) this.fail('a name after "<"');
    if (this.text[this.at] !== '>') this.fail('">" to end the name, which cannot hold spaces or any of < " { } | ^ `');
    this.at++;
    return unescapeName(raw, (offset, expected) => this.fail(expected, start + offset));
  }

  /** The string that starts at the `"` under the cursor. */
  quoted(): string {
    const { text } = this;
    const start = this.at + 1;
    let end = text.indexOf('"', start);
    while (end >= 0 && isEscaped(text, end)) end = text.indexOf('"', end + 1);
    if (end < 0) this.refuse('this string never ends: expected a closing quote.', this.at, 'syntax');
    this.at = end + 1;
    return unescapeString(text.slice(start, end), (offset, expected) => this.fail(expected, start + offset));
  }

  /** One or more items with commas between them, and then `close`. */
  list<T>(close: string, item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    this.expect(close, `"," or "${close}"`);
    return items;
  }

  fail(expected: string, at = this.at): never {
    return this.refuse(`expected ${expected}, found ${describe(this.text, at)}.`, at, 'syntax');
  }

  refuse(message: string, at: number, code: ErrorCode = 'invalid-query'): never {
    const { line, column } = this.place(at);
    throw new GraphError(code, `Line ${line}, column ${column}: ${message}`, { line, column });
  }

  place(at: number): { line: number; column: number } {
    let line = this.firstLine;
    let lineStart = 0;
    for (let i = 0; i < at; i++) {
      if (!endsLine(this.text, i)) continue;
      line++;
      lineStart = i + 1;
    }
    return { line, column: at - lineStart + 1 };
  }
}

/** Whether a line ends with this character: LF, or a CR that no LF follows. */
export function endsLine(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code === 10 || (code === 13 && text.charCodeAt(at + 1) !== 10);
}

export function isEscaped(text: string, at: number): boolean {
  let start = at;
  while (text.charCodeAt(start - 1) === 92) start--;
  return (at - start) % 2 === 1;
}

export function requireText(text: unknown, what: string): asserts text is string {
  if (typeof text !== 'string') throw new GraphError('invalid-argument', `${what} must be a string.`);
}

function describe(text: string, at: number): string {
  if (at >= text.length) return 'the end of the text';
  if (text[at] === '\n' || text[at] === '\r') return 'the end of the line';
  if (text[at] === '"') return 'a quoted string';
  return excerpt(/^(?:[$@\\+-]?[\w.-]+|[^])/u.exec(text.slice(at, at + 50))?.[0] ?? '');
}
