// block  := [variable "as"] name "(" [argument {"," argument}] ")" {directive} [selection]
// schema := "schema" ["(" ("pred" | "type") ":" names ")"] "{" {field} "}"

import type { Mutable } from '../base/mutable.js';
import { parseCall, parseNode } from './parse-call.js';
import { parseSelection } from './parse-fields.js';
import { parseNamedArguments, parseModifiers, parsePageArgument } from './parse-modifiers.js';
import { PAGE_ARGUMENTS, type Parser } from './parser.js';
import type { Block, Query, SchemaQuery, Shortest } from './tree.js';
import { FLOAT, NATURAL } from './value-readers.js';

const PATH_ARGUMENTS = [
  'from',
  'to',
  'numpaths',
  'depth',
  'maxhops',
  'minweight',
  'maxweight',
  'maxfrontiersize',
] as const;

/** Parses the braces of a query and the blocks between them. */
export function parseBlocks(parser: Parser): Query {
  parser.expect('{');
  if (parser.attempt(() => parser.word() === 'schema' && startsSchemaQuery(parser))) {
    const query = parseSchemaQuery(parser);
    parser.expect('}', '"}", since a schema query stands alone');
    return query;
  }
  const blocks: Block[] = [];
  while (!parser.accept('}')) {
    blocks.push(parseBlock(parser));
    parser.accept(',');
  }
  return { kind: 'query', blocks };
}

function startsSchemaQuery(parser: Parser): boolean {
  return parser.lookAhead(
    () => parser.accept('{') || (parser.accept('(') && /^(?:pred|type)s?$/.test(parser.word() ?? '')),
  );
}

function parseBlock(parser: Parser): Block {
  const start = parser.skip();
  const as = parser.definition();
  const block: Mutable<Block> = parser.recordPosition(start, {
    name: parser.name('a block such as q(func: has(name)), or "}"'),
  });
  if (as !== undefined) block.as = as;
  parser.expect('(', '"(" and a function, as in q(func: has(name))');
  if (block.name === 'shortest') block.shortest = parseShortest(parser);
  else if (!parser.accept(')')) {
    parseNamedArguments(parser, ['func', ...PAGE_ARGUMENTS], (key) => {
      if (key === 'func') block.func = parseCall(parser);
      else parsePageArgument(parser, block, key);
    });
    if (!block.func) parser.refuse('a block with arguments needs a function, as in q(func: has(name)).', start);
  }
  parseModifiers(parser, block, ['filter', 'cascade', 'normalize', 'groupby', 'recurse', 'ignorereflex'], false);
  parseSelection(parser, block);
  return block;
}

function parseShortest(parser: Parser): Shortest {
  const start = parser.skip();
  const path: Partial<Mutable<Shortest>> = {};
  parseNamedArguments(parser, PATH_ARGUMENTS, (key) => {
    if (key === 'from' || key === 'to') path[key] = parser.addToSourceMap(parser.skip(), parseNode(parser));
    else if (key === 'maxhops') parser.member(path, 'maxHops', NATURAL);
    else if (key === 'minweight') parser.member(path, 'minWeight', FLOAT);
    else if (key === 'maxweight') parser.member(path, 'maxWeight', FLOAT);
    else parser.member(path, key === 'depth' ? key : key === 'numpaths' ? 'numPaths' : 'maxFrontierSize', NATURAL);
  });
  const { from, to } = path;
  if (!from || !to) parser.refuse('shortest needs both ends, as in shortest(from: 0x1, to: 0x2).', start);
  return Object.assign(path, { from, to });
}

/** Parses what follows the word `schema`. */
export function parseSchemaQuery(parser: Parser): SchemaQuery {
  const query: Mutable<SchemaQuery> = { kind: 'schema' };
  if (parser.accept('(')) {
    const name = () => parser.name('a name');
    const key = parser.oneOf(['pred', 'preds', 'type', 'types'], 'pred or type');
    parser.expect(':');
    query[key.startsWith('pred') ? 'predicates' : 'types'] = parser.accept('[') ? parser.list(']', name) : [name()];
    parser.expect(')');
  }
  const fields: string[] = [];
  parser.expect('{');
  while (!parser.accept('}')) {
    fields.push(parser.name('a field such as type or index, or "}"'));
    parser.accept(',');
  }
  if (fields.length) query.fields = fields;
  return query;
}
