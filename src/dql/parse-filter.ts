// filter := all {"or" all}      all := term {"and" term}      term := "not" term | "(" filter ")" | call

import { parseCall } from './parse-call.js';
import type { Parser } from './parser.js';
import type { Filter } from './tree.js';

/** Parses a filter and the `)` after it. */
export function parseFilter(parser: Parser): Filter {
  const filter = parseChain(parser, 'or');
  parser.expect(')', 'AND, OR or ")"');
  return filter;
}

/** A chain of any length is one node, so it adds no depth. */
function parseChain(parser: Parser, kind: 'and' | 'or'): Filter {
  const operands: Filter[] = [];
  do operands.push(kind === 'or' ? parseChain(parser, 'and') : parseTerm(parser));
  while (parser.keyword(kind));
  return operands.length > 1 ? { kind, operands } : operands[0];
}

function parseTerm(parser: Parser): Filter {
  if (parser.keyword('not')) return { kind: 'not', operand: parser.nested(() => parseTerm(parser)) };
  return parser.accept('(') ? parser.nested(() => parseFilter(parser)) : parseCall(parser);
}
