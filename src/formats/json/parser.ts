// JSON.parse will not do: it rounds 64-bit integers, cannot tell 3.0 from 3, and knows no lines.

import { GraphError } from '../../base/errors.js';
import { limitError, type Limits } from '../../base/limits.js';
import { excerpt } from '../../base/wording.js';
import type { NodeRef } from '../../bulk/node-map.js';
import type { Geometry } from '../../values/geo/geojson.js';
import { atLine } from '../errors.js';
import type { TextSource } from '../source/text.js';

export class JsonNumber {
  constructor(readonly text: string) {}
}

export class JsonObject extends Map<string, ParsedJson> {
  constructor(readonly line: number) {
    super();
  }
}

/** A placeholder for an object of a long array that is already loaded. It takes far less memory than a `JsonObject`. */
export class LoadedNode {
  constructor(readonly node: NodeRef) {}
}

/** A geometry that a reader has already checked. */
export class ParsedGeometry extends JsonObject {
  constructor(
    line: number,
    readonly geometry: Geometry,
  ) {
    super(line);
  }
}

export type ParsedJson = null | boolean | string | JsonNumber | JsonObject | LoadedNode | ParsedJson[];

/** The window ended before the value did. */
export class NeedMoreInput extends Error {}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** Python writes NaN for a missing number, and Infinity as JavaScript does. */
const WORD = /true|false|null|NaN|-?Infinity/y;
const TOKEN = /[\w.+-]*/y;
const PLAIN_STRING = /"[^"\\\n]*"/y;

/** An object takes as much memory as this many numbers. */
const OBJECT_WEIGHT = 6;
/** Numbers with up to this many characters are shared, since they are the ones that take least text for their memory. */
const SHORT_NUMBER = 3;

/** Parses values that lie within the source's window. It takes trailing commas and `//` comments, as people type them. */
export class JsonParser {
  at = 0;
  line = 1;
  /** Where the line starts in the window. Negative when its start has been dropped. */
  lineStart = 0;
  /** The memory that the parsed values take, in units of about one number. */
  weight = 0;
  /** No value may start beyond this place. One that does is `NeedMoreInput`. */
  stopAt = Infinity;
  private readonly shortNumbers = new Map<string, JsonNumber>();

  constructor(
    private readonly source: TextSource,
    private readonly limits: Limits,
  ) {}

  /** Skips spaces and comments, and returns the next character, or `''` at the end of the source. */
  next(): string {
    const { text, ended } = this.source;
    for (; this.at < text.length; this.at++) {
      const character = text[this.at];
      if (character === '\n') {
        this.line++;
        this.lineStart = this.at + 1;
      } else if (character === '/' && (text[this.at + 1] ?? (ended || '/')) === '/') {
        const end = text.indexOf('\n', this.at);
        if (end < 0 && !ended) throw new NeedMoreInput();
        this.at = (end < 0 ? text.length : end) - 1;
      } else if (character !== ' ' && character !== '\t') return character;
    }
    if (ended) return '';
    throw new NeedMoreInput();
  }

  value(depth: number): ParsedJson {
    const first = this.next();
    if (this.at > this.stopAt) throw new NeedMoreInput();
    this.weight += first === '{' ? OBJECT_WEIGHT : 1;
    if (first === '"') return this.string();
    if (first === '{') {
      const object = new JsonObject(this.open(depth));
      while (this.hasMore('}', object.size)) object.set(this.key(object), this.value(depth + 1));
      return object;
    }
    if (first !== '[') return this.scalar();
    const array: ParsedJson[] = [];
    for (this.open(depth); this.hasMore(']', array.length);) array.push(this.value(depth + 1));
    // A position weighs less than its numbers, so that the largest shapes fit.
    if (array.length <= 3 && array.length > 1 && array.every((element) => element instanceof JsonNumber))
      this.weight -= array.length - 1;
    // An array that has grown keeps room for 16 more elements, and its copy does not.
    return array.slice();
  }

  /** Steps into an object or array, and gives its line. */
  open(depth: number): number {
    if (depth >= this.limits.depth)
      throw atLine(limitError(this.limits, 'depth', 'The JSON nests too deeply'), this.line);
    this.at++;
    return this.line;
  }

  /** Steps over the comma that follows `count` elements, or over the closing bracket. */
  hasMore(closing: string, count: number): boolean {
    if (count && this.next() !== closing) this.expect(',', `"," or "${closing}"`);
    if (this.next() !== closing) return true;
    this.at++;
    return false;
  }

  key(object: JsonObject): string {
    if (this.next() !== '"') throw this.unexpected('a name in double quotes');
    const key = this.string();
    this.weight++;
    if (object.has(key)) throw this.error(`the object has ${excerpt(key)} twice. Give it an array of the values.`);
    this.expect(':', '":"');
    return key;
  }

  unexpected(expected: string): GraphError {
    const [rest] = this.source.text.slice(this.at, this.at + 20).split('\n');
    return this.error(
      `expected ${expected}, but found ${rest ? excerpt(rest) : 'the end. Is the file cut short?'}${rest && '.'}`,
    );
  }

  private error(complaint: string): GraphError {
    const { line } = this;
    const column = this.at - this.lineStart + 1;
    return new GraphError('syntax', `Line ${line}, column ${column}: ${complaint}`, { line, column });
  }

  private expect(character: string, expected: string): void {
    if (this.next() !== character) throw this.unexpected(expected);
    this.at++;
  }

  /** Where a sticky pattern ends when it matches here, or else -1. */
  private endOf(pattern: RegExp): number {
    pattern.lastIndex = this.at;
    return pattern.test(this.source.text) ? pattern.lastIndex : -1;
  }

  private scalar(): ParsedJson {
    const { text, ended } = this.source;
    const end = this.endOf(TOKEN);
    if (end === text.length && !ended) throw new NeedMoreInput();
    const isNumber = this.endOf(NUMBER) === end;
    if (!isNumber && this.endOf(WORD) !== end) throw this.unexpected('a JSON value');
    const token = text.slice(this.at, (this.at = end));
    if (isNumber || token.endsWith('Infinity')) return this.number(token);
    return token === 'true' ? true : token === 'false' ? false : null;
  }

  private number(token: string): JsonNumber {
    if (token.length > SHORT_NUMBER) return new JsonNumber(token);
    let number = this.shortNumbers.get(token);
    if (!number) this.shortNumbers.set(token, (number = new JsonNumber(token)));
    return number;
  }

  private string(): string {
    const { text, ended } = this.source;
    const plainEnd = this.endOf(PLAIN_STRING);
    if (plainEnd >= 0) return text.slice(this.at + 1, (this.at = plainEnd) - 1);
    let end = this.at + 1;
    while (end < text.length && text[end] !== '"' && text[end] !== '\n') end += text[end] === '\\' ? 2 : 1;
    if (end >= text.length && !ended) throw new NeedMoreInput();
    if (text[end] !== '"') throw this.error('this string does not end on its line. Is the file cut short?');
    try {
      const string = JSON.parse(text.slice(this.at, end + 1).replaceAll('\t', '\\t')) as string;
      this.at = end + 1;
      return string;
    } catch {
      throw this.error('this string has a bad escape or a control character. Write a backslash as \\\\.');
    }
  }
}
