// selection := "{" {field | "..." fragment} "}"

import type { Mutable } from '../base/mutable.js';
import { parseCall } from './parse-call.js';
import { parseMath } from './parse-math.js';
import { parseModifiers, parseNames } from './parse-modifiers.js';
import { PAGE_ARGUMENTS, type Parser } from './parser.js';
import { AGGREGATES, FIELD_FUNCTIONS } from './signatures.js';
import type { AggregateField, CountField, ExpandField, Field, PredicateField, Selection } from './tree.js';

/** Gives the node its fields, if a selection follows. */
export function parseSelection(parser: Parser, node: Mutable<Pick<Selection, 'fields'>>): void {
  if (parser.peek() !== '{') return;
  const fields = parseFields(parser, []);
  if (fields.length) node.fields = fields;
}

/** Adds the fields between the braces to `fields`. */
export function parseFields(parser: Parser, fields: Field[]): Field[] {
  parser.expect('{');
  parser.nested(() => {
    while (!parser.accept('}')) {
      if (parser.accept('...')) spread(parser, fields);
      else fields.push(parseField(parser));
      parser.accept(',');
    }
  });
  return fields;
}

/** A fragment is parsed anew at each use, so its nodes are never shared and its depth counts where it lands. */
function spread(parser: Parser, fields: Field[]): void {
  const at = parser.skip();
  const name = parser.name('the name of a fragment');
  const fragment = parser.fragments?.get(name);
  if (!fragment) parser.spreads.push({ name, at });
  else {
    parser.lookAhead(() => {
      parser.at = fragment.start;
      parseFields(parser, fields);
    });
  }
}

function parseField(parser: Parser): Field {
  const start = parser.skip();
  const names = parseNames(parser);
  const word = parser.skip();
  const field =
    parseComputed(parser) ?? parsePredicate(parser, (names.alias ?? names.as) ? 'a field' : 'a field or "}"');
  if (field.kind === 'expand' && (names.alias ?? names.as)) parser.refuse('expand takes no alias or variable.', start);
  return parser.addToSourceMap(word, parser.recordPosition(start, Object.assign(field, names)));
}

function parsePredicate(parser: Parser, expected: string): Field {
  const field: Mutable<PredicateField> = { kind: 'predicate', ...parser.predicate(expected) };
  if (field.predicate === 'uid' && !field.reverse) return { kind: 'uid' };
  Object.assign(field, parser.languages());
  parseModifiers(parser, field, ['filter', 'facets', 'cascade', 'normalize', 'groupby'], true);
  parseSelection(parser, field);
  return field;
}

/** Parses a field that looks like a function. No word is reserved: `distance(first: 3)` is an edge with a page. */
function parseComputed(parser: Parser): Field | undefined {
  const start = parser.skip();
  return parser.attempt((): Field | undefined => {
    const name = parser.word()?.toLowerCase();
    if (!name || !parser.accept('(')) return undefined;
    if (name === 'math' && !startsPage(parser)) return { kind: 'math', expression: parseMath(parser) };
    if (parser.label() !== undefined) return undefined;
    if (name === 'count') return parseCount(parser);
    if (name === 'val') return { kind: 'val', variable: parser.variable() };
    if (name === 'expand') return parseExpand(parser);
    const aggregate = AGGREGATES.find((candidate) => candidate === name);
    if (aggregate) return { kind: 'aggregate', name: aggregate, of: parseAggregated(parser) };
    if (!FIELD_FUNCTIONS.includes(name)) {
      // An edge with a mistake in its page gets the error about that.
      if (parser.peek() === ')' || PAGE_ARGUMENTS.some((key) => parser.keyword(key))) return undefined;
      parser.refuse(`there is no function named ${name} that can be selected as a field.`, start, 'syntax');
    }
    parser.at = start;
    return parseCall(parser);
  });
}

function startsPage(parser: Parser): boolean {
  return parser.lookAhead(() => parser.label()) !== undefined;
}

function parseCount(parser: Parser): Field {
  const counted = parser.predicate('a predicate or uid');
  if (counted.predicate === 'uid' && !counted.reverse) {
    parser.expect(')');
    return { kind: 'countUid' };
  }
  const field: Mutable<CountField> & Pick<PredicateField, 'facets'> = {
    kind: 'count',
    ...counted,
    ...parser.languages(),
  };
  const start = parser.skip();
  parseModifiers(parser, field, ['filter', 'facets'], true);
  parser.expect(')', '")" to end the count');
  if (!field.filter && !field.facetFilter) parseModifiers(parser, field, ['filter', 'facets'], false);
  if (field.facets) parser.refuse('a count can filter by facets, but cannot list them.', start);
  return field;
}

function parseAggregated(parser: Parser): AggregateField['of'] {
  const start = parser.skip();
  const of: AggregateField['of'] = parser.opens('val')
    ? { kind: 'val', variable: parser.variable() }
    : { kind: 'predicate', ...parser.predicate('val(variable)'), ...parser.languages() };
  parser.expect(')');
  return parser.addToSourceMap(start, of);
}

function parseExpand(parser: Parser): ExpandField {
  const field: Mutable<ExpandField> = { kind: 'expand' };
  if (parser.opens('val')) field.variable = parser.variable();
  else if (!parser.keyword('_all_')) field.types = parser.list(')', () => parseTypeName(parser));
  if (!field.types) parser.expect(')');
  parseModifiers(parser, field, ['filter'], false);
  parseSelection(parser, field);
  return field;
}

function parseTypeName(parser: Parser): string {
  const start = parser.skip();
  const expected = 'the name of a type, or _all_ or val(variable) alone';
  const name = parser.name(expected);
  return parser.text[start] !== '<' && /^_(?:all|forward|reverse)_$/.test(name) ? parser.fail(expected, start) : name;
}
