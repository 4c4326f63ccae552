// The state of one pass over a query, and the small phrases that all parts of the grammar use.

import { GraphError } from '../base/errors.js';
import { limitError, type Limits } from '../base/limits.js';
import { excerpt } from '../base/wording.js';
import { blame } from './blame.js';
import { isLanguageTag } from './canonical.js';
import { asText, type Binding, type Bindings, type Parameter } from './parameters.js';
import { Scanner } from './scanner.js';
import type { SourceMap } from './source-map.js';
import { Template } from './template.js';
import type { ValueReader } from './value-readers.js';
import { VectorLiteral } from './vector-literal.js';

/** A value that is known now, or once the `$variables` are. */
export type Deferred<T> = { readonly now: T } | { readonly later: (values: Bindings) => T };

/** A use of a fragment. */
export interface Spread {
  readonly name: string;
  readonly at: number;
}

export const PAGE_ARGUMENTS = ['first', 'offset', 'after', 'orderasc', 'orderdesc'] as const;

const PARAMETER = /\$[A-Za-z_]\w*/y;
const BARE_VALUE = /[\w.+-][\w.+:-]*/y;
const TAG = /[\w-]+|[.*]/y;

export class Parser extends Scanner {
  readonly template = new Template();
  /** Where each node starts, for the errors found after parsing. */
  readonly positions = new Map<object, number>();
  readonly spreads: Spread[] = [];
  private depth = 0;

  /** `fragments` tells where the body of each fragment starts. Without it, spreads are only noted. */
  constructor(
    text: string,
    at: number,
    readonly limits: Limits,
    readonly map?: SourceMap,
    readonly fragments?: ReadonlyMap<string, { readonly start: number }>,
  ) {
    super(text, at);
  }

  /** Reads something one level deeper. */
  nested<T>(read: () => T): T {
    this.checkDepth(1);
    this.depth++;
    const result = read();
    this.depth--;
    return result;
  }

  checkDepth(below: number): void {
    if (this.depth + below > this.limits.depth) this.exceed('depth', 'the query nests too deeply');
  }

  exceed(limit: keyof Limits, what: string): never {
    return this.refuse(limitError(this.limits, limit, what).message, this.at, 'limit-exceeded');
  }

  recordPosition<T extends object>(at: number, node: T): T {
    this.positions.set(node, at);
    return this.addToSourceMap(at, node);
  }

  /** Notes where a node starts, for the errors found while the query runs. */
  addToSourceMap<T extends object>(at: number, node: T): T {
    this.map?.nodes.set(node, at);
    return node;
  }

  /** Notes that the variable whose name starts there is read. */
  recordVariableUse(at: number, name: string): string {
    this.map?.addVariable('uses', name, at);
    return name;
  }

  /** Takes `x as`. */
  definition(): string | undefined {
    return this.attempt(() => {
      const start = this.skip();
      const name = this.optionalName();
      if (name === undefined || !this.keyword('as')) return undefined;
      this.map?.addVariable('definitions', name, start);
      return name;
    });
  }

  /** Reads the rest of `val(` or `len(`. */
  variable(): string {
    const name = this.recordVariableUse(this.skip(), this.name('a variable'));
    this.expect(')', '")" after one variable');
    return name;
  }

  /** Reads `p`, `~p`, `<p>` or `<~p>`. */
  predicate(expected = 'a predicate'): { predicate: string; reverse?: true } {
    if (this.accept('~')) return { predicate: this.name(expected), reverse: true };
    const start = this.at;
    const name = this.name(expected);
    if (!this.text.startsWith('<~', start)) return { predicate: name };
    return { predicate: name.slice(1) || this.fail(expected, start), reverse: true };
  }

  /** Reads `@en:fr:.`, unless the `@` starts a directive. */
  languages(): { langs?: string[] } {
    const start = this.skip();
    const first = this.attempt(() => {
      const tag = this.accept('@') ? this.tag() : undefined;
      return tag === undefined || this.opensOtherThanPage() ? undefined : tag;
    });
    if (first === undefined) return {};
    const langs = this.recordPosition(start, [first]);
    while (this.text[this.at] === ':') {
      this.at++;
      langs.push(this.attempt(() => this.tag()) ?? this.fail('a language tag'));
    }
    return { langs };
  }

  /** Reads `@en` or `@.`. */
  language(): { lang?: string } {
    const start = this.skip();
    const { langs } = this.languages();
    if (!langs) return {};
    if (langs.length > 1 || langs[0] === '*') this.refuse('expected a single language tag here.', start, 'syntax');
    return { lang: langs[0] };
  }

  /** Only a page may follow a language in parentheses, so `@filtr(…)` is a misspelt directive. */
  private opensOtherThanPage(): boolean {
    return this.lookAhead(() => this.accept('(') && !PAGE_ARGUMENTS.some((key) => this.keyword(key)));
  }

  private tag(): string | undefined {
    const tag = this.matchHere(TAG);
    return tag === '.' || tag === '*' || (tag && isLanguageTag(tag)) ? tag : undefined;
  }

  parameter(): Parameter | undefined {
    const start = this.skip();
    const name = this.match(PARAMETER);
    return name === undefined ? undefined : this.template.parameter(name, start);
  }

  /** Reads a literal, with or without quotes. */
  literal(expected = 'a value'): string {
    const next = this.peek();
    if (next === '"') return this.quoted();
    return next === '<' ? this.bracketed() : (this.match(BARE_VALUE) ?? this.fail(expected));
  }

  /** Reads a literal or a `$variable`. */
  value<T>(reader: ValueReader<T>): Deferred<T> {
    const start = this.skip();
    const parameter = this.parameter();
    if (parameter) return { later: (values) => readParameter(parameter, start, values[parameter.slot], reader) };
    return { now: reader.read(this.literal(reader.expected)) ?? this.fail(reader.expected, start) };
  }

  /** Reads the value of a member. It is left out if it is false, or comes from a variable that is not given. */
  member<T extends object, Key extends keyof T>(node: T, key: Key, reader: ValueReader<T[Key] | false>): void {
    const value = this.optionalValue(reader);
    if ('later' in value) {
      this.template.defer(node, (bound, values) => {
        const member = value.later(values);
        if (member === undefined || member === false) return bound;
        const copy = Object.assign({}, bound) as T;
        copy[key] = member;
        return copy;
      });
    } else if (value.now !== undefined && value.now !== false) node[key] = value.now;
  }

  optionalValue<T>(reader: ValueReader<T>): Deferred<T | undefined> {
    const start = this.skip();
    const parameter = this.parameter();
    if (!parameter) return this.value(reader);
    return {
      later(values) {
        const value = values[parameter.slot];
        return value === undefined || value === '' ? undefined : readParameter(parameter, start, value, reader);
      },
    };
  }

  /** Returns the node if it is known now, or else `placeholder`, which each binding replaces. */
  nodeOrPlaceholder<T extends object>(node: Deferred<T>, placeholder: T): T {
    return 'now' in node ? node.now : this.template.defer(placeholder, (_, values) => node.later(values));
  }
}

/** Combines several values into one, which is known as soon as all of them are. */
export function combine<Item, T>(items: readonly Deferred<Item>[], make: (items: Item[]) => T): Deferred<T> {
  const later = (values: Bindings) => make(items.map((item) => ('now' in item ? item.now : item.later(values))));
  return items.every((item) => 'now' in item) ? { now: later([]) } : { later };
}

/** Reads a parameter's bound value. `at` is where the text uses the parameter. */
export function readParameter<T>({ name }: Parameter, at: number, bound: Binding, reader: ValueReader<T>): T {
  if (bound instanceof VectorLiteral && reader.readVector) return reader.readVector(bound);
  const value = asText(bound);
  const result = reader.read(value);
  if (result !== undefined) return result;
  const found = value === undefined ? 'was not given' : `is ${excerpt(String(value))}`;
  const message = `The variable ${name} must be ${reader.expected} here, but ${found}.`;
  throw blame(new GraphError('invalid-query', message), { at });
}
