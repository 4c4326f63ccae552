// The top level of a text: one query with its declarations, and any fragments.

import { messageOf } from '../base/errors.js';
import { checkQuery } from './check-query.js';
import { bindValue, PARAMETER_TYPES, type Variables } from './parameters.js';
import { parseBlocks, parseSchemaQuery } from './parse-blocks.js';
import { parseFields } from './parse-fields.js';
import { Parser, type Spread } from './parser.js';
import type { Query } from './tree.js';

export type CompiledQuery = (vars?: Variables, keepsVectors?: boolean) => Query;

interface Fragment {
  readonly start: number;
  readonly length: number;
  readonly spreads: readonly Spread[];
}

/**
 * Gathers a query and its fragments from wherever they stand in a text. The first pass only notes the spreads. If
 * there are any, their total size is checked, and a second pass over the query follows them.
 */
export class RequestParser {
  private readonly fragments = new Map<string, Fragment>();
  private readonly sizes = new Map<Fragment, number | undefined>();
  private mainQuery?: Fragment & { readonly query: Query };

  constructor(private readonly parser: Parser) {}

  /** Reads the query, from its first token. */
  readQuery(): void {
    const { parser } = this;
    const start = parser.skip();
    if (this.mainQuery) parser.fail('nothing but fragments after the query');
    const query = parseMainQuery(parser);
    this.mainQuery = { ...this.fragmentFrom(start), query };
  }

  /** Reads what follows the word `fragment`. */
  readFragment(): void {
    const { parser } = this;
    const at = parser.skip();
    const name = parser.name('the name of the fragment');
    if (this.fragments.has(name)) parser.refuse(`the fragment ${name} is defined twice.`, at);
    if (parser.keyword('on')) parser.name('the name of a type');
    const start = parser.skip();
    parseFields(parser, []);
    this.fragments.set(name, this.fragmentFrom(start));
  }

  /** Returns the query, or undefined if the text had none. */
  compile(): CompiledQuery | undefined {
    const { parser, mainQuery } = this;
    if (!mainQuery) return undefined;
    const { text, limits } = parser;
    if (this.sizeOf(mainQuery) > limits.querySize)
      parser.exceed('querySize', 'the query is too long with its fragments');
    if (!mainQuery.spreads.length && !this.fragments.size) return finish(parser, mainQuery.query, mainQuery.start);
    const second = new Parser(text, mainQuery.start, limits, parser.map, this.fragments);
    return finish(second, parseMainQuery(second), mainQuery.start);
  }

  private fragmentFrom(start: number): Fragment {
    return { start, length: this.parser.at - start, spreads: this.parser.spreads.splice(0) };
  }

  /** The length that a query or fragment would have with every spread written out. */
  private sizeOf(span: Fragment): number {
    const parser: Parser = this.parser;
    let size = span.length;
    this.sizes.set(span, undefined);
    for (const { name, at } of span.spreads) {
      const fragment = this.fragments.get(name) ?? parser.refuse(`there is no fragment ${name}.`, at);
      if (!this.sizes.has(fragment)) parser.nested(() => this.sizeOf(fragment));
      size += this.sizes.get(fragment) ?? parser.refuse(`the fragment ${name} contains itself.`, at);
    }
    this.sizes.set(span, size);
    return size;
  }
}

function parseMainQuery(parser: Parser): Query {
  if (parser.peek() === '{') return parseBlocks(parser);
  if (parser.oneOf(['query', 'schema'], '"{", query, schema or fragment') === 'schema') return parseSchemaQuery(parser);
  if (parser.peek() === '(') parser.fail('a name for the query, as in query find($name: string)');
  parser.optionalName();
  if (parser.accept('(') && !parser.accept(')')) parser.list(')', () => parseDeclaration(parser));
  return parseBlocks(parser);
}

function parseDeclaration(parser: Parser): void {
  const start = parser.skip();
  const parameter = parser.parameter() ?? parser.fail('a declaration such as $name: string');
  if (parameter.type) parser.refuse(`the variable ${parameter.name} is declared twice.`, start);
  parser.expect(':');
  parameter.type = parser.oneOf(PARAMETER_TYPES);
  if (parser.accept('!')) parameter.required = true;
  else if (parser.accept('=')) {
    const at = parser.skip();
    const text = parser.literal();
    try {
      parameter.fallback = bindValue(parameter, text);
    } catch (error) {
      parser.refuse(messageOf(error), at);
    }
  }
}

function finish(parser: Parser, query: Query, start: number): CompiledQuery {
  for (const parameter of parser.template.parameters.values()) {
    if (parameter.type) continue;
    const { name, at, impliedType } = parameter;
    if (impliedType && parser.text[start] === '{') Object.assign(parameter, { type: impliedType, required: true });
    else parser.refuse(`the variable ${name} is not declared. Start with: query q(${name}: string) { … }`, at);
  }
  checkQuery(query, (node, message) => parser.refuse(message, parser.positions.get(node) ?? start));
  if (parser.map) parser.map.query = query;
  return parser.template.compile(query);
}
