// RE2's syntax. Only whether a text matches is ever asked, so captures and greediness are read and dropped.
//
// choice   := sequence ("|" sequence)*
// sequence := (atom repeat? | "(?" flags ")" | "\Q" text "\E")*
// atom     := character | "." | class | "^" | "$" | escape | "(" ("?" flags ":" | "?" "P"? "<" name ">")? choice ")"
// repeat   := ("*" | "+" | "?" | "{" n ("," m?)? "}") "?"?

import { asciiClass, CharacterSet, unicodeProperty, type ClassItem } from './character-set.js';

/** What can be true of a place between two characters. Each is a bit. */
export const Assertion = { textStart: 1, textEnd: 2, lineStart: 4, lineEnd: 8, wordEdge: 16, noWordEdge: 32 } as const;

export type Pattern =
  | { readonly kind: 'character'; readonly set: CharacterSet }
  | { readonly kind: 'assertion'; readonly assertion: number }
  | { readonly kind: 'sequence' | 'choice'; readonly children: readonly Pattern[] }
  | { readonly kind: 'repeat'; readonly body: Pattern; readonly min: number; readonly max: number };

export const MAX_REPEAT = 1000;
const MAX_NESTING = 500;
const MAX_CODE_POINT = 0x10ffff;
const NEWLINE = 10;

const ESCAPED_ASSERTIONS = {
  A: Assertion.textStart,
  z: Assertion.textEnd,
  b: Assertion.wordEdge,
  B: Assertion.noWordEdge,
};
const ESCAPED_CONTROLS = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };
const REPEAT = /(?:([*+?])|\{(0|[1-9]\d*)(,(0|[1-9]\d*)?)?\})\??/y;

/** `flags` holds any of RE2's `i`, `m` and `s`. Throws a `SyntaxError`. */
export function parsePattern(source: string, flags: string): Pattern {
  const parser = new Parser(source, flags);
  const pattern = parser.choice(0);
  return parser.take(/\)/y) ? parser.fail('a ) with no (') : pattern;
}

class Parser {
  private at = 0;

  constructor(
    private readonly source: string,
    private flags: string,
  ) {}

  take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.at;
    const match = token.exec(this.source);
    if (match) this.at = token.lastIndex;
    return match;
  }

  fail(problem: string): never {
    throw new SyntaxError(`${problem}, at character ${this.at} of the pattern`);
  }

  choice(depth: number): Pattern {
    if (depth > MAX_NESTING) this.fail(`more than ${MAX_NESTING} nested groups`);
    const children = [this.sequence(depth)];
    while (this.take(/\|/y)) children.push(this.sequence(depth));
    return { kind: 'choice', children };
  }

  private sequence(depth: number): Pattern {
    const children: Pattern[] = [];
    while (!this.take(/(?=[|)])|$/y)) {
      let match;
      if ((match = this.take(REPEAT)))
        children.push(this.repeat(match, children.pop() ?? this.fail('nothing to repeat')));
      else if ((match = this.take(/\(\?([imsU]*)(?:-([imsU]+))?\)/y))) this.setFlags(match);
      else if ((match = this.take(/\\Q(.*?)(?:\\E|$)/sy)))
        for (const each of match[1]) children.push(this.literal(codeOf(each)));
      else children.push(this.atom(depth));
    }
    return { kind: 'sequence', children };
  }

  private repeat([, operator, least, comma, most]: RegExpExecArray, body: Pattern): Pattern {
    if (this.take(REPEAT)) this.fail('a repeat of a repeat');
    if (operator) return { kind: 'repeat', body, min: operator === '+' ? 1 : 0, max: operator === '?' ? 1 : Infinity };
    const min = Number(least);
    const limit = Number(most ?? least);
    if (min > limit || limit > MAX_REPEAT) this.fail(`repeat counts that descend or exceed ${MAX_REPEAT}`);
    return { kind: 'repeat', body, min, max: comma === ',' ? Infinity : limit };
  }

  private setFlags([, on = '', off = '']: RegExpExecArray): void {
    this.flags = [...new Set(this.flags + on)].filter((flag) => !off.includes(flag)).join('');
  }

  private atom(depth: number): Pattern {
    const byLine = this.flags.includes('m');
    let match;
    if (this.take(/\(/y)) return this.group(depth);
    if (this.take(/\[/y)) return this.bracketClass();
    if (this.take(/\^/y)) return { kind: 'assertion', assertion: byLine ? Assertion.lineStart : Assertion.textStart };
    if (this.take(/\$/y)) return { kind: 'assertion', assertion: byLine ? Assertion.lineEnd : Assertion.textEnd };
    if ((match = this.take(/\\([AzbB])/y)))
      return { kind: 'assertion', assertion: ESCAPED_ASSERTIONS[match[1] as 'A'] };
    if (this.take(/\./y)) return this.oneOf([{ accepts: this.flags.includes('s') ? [] : [[NEWLINE, NEWLINE]] }], true);
    const item = this.escapedClass();
    return item ? this.oneOf([item]) : this.literal(this.character());
  }

  private group(depth: number): Pattern {
    const outerFlags = this.flags;
    const opening = this.take(/\?([imsU]*)(?:-([imsU]+))?:|\?P?<\w+>|(?!\?)/y);
    this.setFlags(opening ?? this.fail('an unknown kind of group'));
    const body = this.choice(depth + 1);
    if (!this.take(/\)/y)) this.fail('a ( with no )');
    this.flags = outerFlags;
    return body;
  }

  private bracketClass(): Pattern {
    const negated = this.take(/\^/y) !== null;
    const items: ClassItem[] = [];
    // A ] that comes first is an ordinary character.
    do {
      if (this.take(/$/y)) this.fail('a [ with no ]');
      items.push(this.namedClass() ?? this.escapedClass() ?? this.range());
    } while (!this.take(/]/y));
    return this.oneOf(items, negated);
  }

  private range(): ClassItem {
    const first = this.character();
    const last = this.take(/-(?=[^\]])/y) ? this.character() : first;
    return first <= last ? { accepts: [[first, last]] } : this.fail('a range that descends');
  }

  private namedClass(): ClassItem | undefined {
    const match = this.take(/\[:(\^?)(\w*):]/y);
    if (!match) return undefined;
    return { accepts: asciiClass(match[2]) ?? this.fail(`the unknown class ${match[0]}`), negated: match[1] === '^' };
  }

  private escapedClass(): ClassItem | undefined {
    const match = this.take(/\\(?:([dDsSwW])|([pP])(?:\{(\^?)(\w*)\}|(\w)))/y);
    if (!match) return undefined;
    const [text, ascii, letter, caret, longName, name = longName] = match;
    const accepts =
      (ascii ? asciiClass(text.toLowerCase()) : unicodeProperty(name)) ?? this.fail(`the unknown class ${text}`);
    return { accepts, negated: (ascii ?? letter) < 'a' !== (caret === '^') };
  }

  private character(): number {
    let match;
    if ((match = this.take(/([^\\])|\\([^\dA-Za-z\x80-\u{10ffff}])/uy))) return codeOf(match[1] ?? match[2]);
    if ((match = this.take(/\\([atnvfr])/y))) return ESCAPED_CONTROLS[match[1] as 'a'];
    // A lone digit would be a back-reference.
    if ((match = this.take(/\\(0[0-7]{0,2}|[1-7][0-7]{1,2})/y))) return parseInt(match[1], 8);
    match = this.take(/\\x(?:([\da-fA-F]{2})|\{([\da-fA-F]+)\})/y);
    const code = match ? parseInt(match[1] ?? match[2], 16) : Infinity;
    return code <= MAX_CODE_POINT ? code : this.fail(`the unknown escape ${match?.[0] ?? this.take(/.{1,2}/suy)?.[0]}`);
  }

  private literal(code: number): Pattern {
    return this.oneOf([{ accepts: [[code, code]] }]);
  }

  private oneOf(items: readonly ClassItem[], negated = false): Pattern {
    return { kind: 'character', set: new CharacterSet(items, this.flags.includes('i'), negated) };
  }
}

function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}
