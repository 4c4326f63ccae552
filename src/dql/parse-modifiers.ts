// What follows the name of a block or field: arguments in parentheses, and directives.

import type { Mutable } from '../base/mutable.js';
import { alternatives } from '../base/wording.js';
import type { DIRECTIVES } from './canonical.js';
import { parseFilter } from './parse-filter.js';
import { PAGE_ARGUMENTS, type Parser } from './parser.js';
import type { Block, FacetField, GroupKey, OrderKey, PredicateField, Selection } from './tree.js';
import { BOOL, INT, NATURAL, UID } from './value-readers.js';

type Directive = (typeof DIRECTIVES)[number];

/** A node that can carry directives. */
type Directed = Mutable<
  Selection & Pick<Block, 'recurse' | 'ignoreReflex'> & Pick<PredicateField, 'facets' | 'facetFilter'>
>;

const DIRECTIVE = /@\s*[A-Za-z]\w*/y;

/** Reads `key: value, …)`, where `read` takes each value. Only an order may be given more than once. */
export function parseNamedArguments<Key extends string>(
  parser: Parser,
  keys: readonly Key[],
  read: (key: Key) => void,
  seen = new Set<string>(),
): void {
  parser.list(')', () => {
    const start = parser.skip();
    const key = parser.oneOf(keys);
    if (seen.has(key) && !key.startsWith('order')) parser.refuse(`${key} is given twice.`, start);
    seen.add(key);
    parser.expect(':');
    read(key);
  });
}

export function parsePageArgument(
  parser: Parser,
  node: Mutable<Selection>,
  key: (typeof PAGE_ARGUMENTS)[number],
): void {
  if (key === 'first' || key === 'offset') parser.member(node, key, INT);
  else if (key === 'after') parser.member(node, key, UID);
  else {
    const start = parser.skip();
    const order: Mutable<OrderKey> = parser.opens('val')
      ? { kind: 'val', variable: parser.variable() }
      : { kind: 'predicate', predicate: parser.name('a predicate or val(variable)'), ...parser.language() };
    if (key === 'orderdesc') order.descending = true;
    ((node.order ??= []) as OrderKey[]).push(parser.addToSourceMap(start, order));
  }
}

/** Reads directives and, if `paged`, arguments, which Dgraph takes in any order. */
export function parseModifiers(parser: Parser, node: Directed, allowed: readonly Directive[], paged: boolean): void {
  let seen: Set<string> | undefined;
  for (;;) {
    const start = parser.skip();
    if (paged && parser.accept('(')) {
      parseNamedArguments(parser, PAGE_ARGUMENTS, (key) => parsePageArgument(parser, node, key), (seen ??= new Set()));
    } else if (parser.peek() === '@') {
      const word = parser.match(DIRECTIVE)?.slice(1).trim().toLowerCase();
      const directive =
        allowed.find((name) => name === word) ?? parser.fail(alternatives(allowed.map((name) => `@${name}`)), start);
      const form = directive === 'facets' && startsFacetFilter(parser) ? 'facets with a filter' : directive;
      if ((seen ??= new Set()).has(form)) parser.refuse(`@${form} is given twice. Join them into one.`, start);
      seen.add(form);
      parseDirective(parser, node, form);
    } else return;
  }
}

function parseDirective(parser: Parser, node: Directed, form: Directive | 'facets with a filter'): void {
  switch (form) {
    case 'filter':
      parser.expect('(');
      if (!parser.accept(')')) node.filter = parseFilter(parser);
      return;
    case 'facets with a filter':
      parser.expect('(');
      node.facetFilter = parseFilter(parser);
      return;
    case 'facets':
      if (!parser.accept('(')) node.facets = true;
      else if (!parser.accept(')')) node.facets = parser.list(')', () => parseFacet(parser));
      return;
    case 'cascade':
      node.cascade = !parser.accept('(') || parseCascade(parser);
      return;
    case 'groupby':
      parser.expect('(');
      node.groupBy = parser.list(')', () => parseGroupKey(parser));
      return;
    case 'recurse':
      node.recurse = parseRecurse(parser);
      return;
    case 'normalize':
      node.normalize = true;
      return;
    case 'ignorereflex':
      node.ignoreReflex = true;
  }
}

function startsFacetFilter(parser: Parser): boolean {
  return parser.lookAhead(() => {
    if (!parser.accept('(')) return false;
    const word = parser.word();
    if (parser.peek() === '(') return true;
    return word?.toLowerCase() === 'not' && !parser.keyword('as') && parser.word() !== undefined;
  });
}

function parseFacet(parser: Parser): FacetField {
  const order = parseDirection(parser);
  const start = parser.skip();
  if (order && parseDirection(parser)) parser.fail('the key of a facet', start);
  const names = parseNames(parser);
  return { key: parser.name('the key of a facet'), ...names, ...(order && { order }) };
}

function parseDirection(parser: Parser): FacetField['order'] {
  return parser.attempt(() => {
    const word = parser.word();
    const order = word === 'orderasc' ? 'asc' : word === 'orderdesc' ? 'desc' : undefined;
    return parser.accept(':') ? order : undefined;
  });
}

/** Parses `alias:` and `x as`, in either order. */
export function parseNames(parser: Parser): { alias?: string; as?: string } {
  const before = parser.label();
  const as = parser.definition();
  const alias = before ?? (as === undefined ? undefined : parser.label());
  return { ...(alias !== undefined && { alias }), ...(as !== undefined && { as }) };
}

function parseCascade(parser: Parser): true | string[] {
  const names = parser.list(')', () => {
    if (parser.keyword('__all__')) return undefined;
    const { predicate, reverse } = parser.predicate();
    return reverse ? `~${predicate}` : predicate;
  });
  return names.every((name) => name !== undefined) ? names : true;
}

function parseGroupKey(parser: Parser): GroupKey {
  const alias = parser.label();
  const start = parser.skip();
  return parser.addToSourceMap(start, {
    ...parser.predicate(),
    ...parser.languages(),
    ...(alias !== undefined && { alias }),
  });
}

function parseRecurse(parser: Parser): Block['recurse'] {
  const recurse: { depth?: number; loop?: true } = {};
  if (!parser.accept('(') || parser.accept(')')) return recurse;
  parseNamedArguments(parser, ['depth', 'loop'], (key) => {
    const parameter = parser.lookAhead(() => parser.parameter());
    if (parameter) parameter.impliedType = key === 'depth' ? 'int' : 'bool';
    if (key === 'depth') parser.member(recurse, key, NATURAL);
    else parser.member(recurse, key, BOOL);
  });
  return recurse;
}
