import { limitError, type Limits } from '../base/limits.js';
import { RequestParser, type CompiledQuery } from './parse-request.js';
import { Parser } from './parser.js';
import { requireText } from './scanner.js';
import type { SourceMap } from './source-map.js';

export type { CompiledQuery };

/**
 * Parses a query once, to be bound often. Binding checks the `$variables`; the variables that blocks define are left
 * to `checkVariables`. Bound trees share their unchanged nodes, so they must never be modified.
 */
export function compileQuery(text: string, limits: Limits, map?: SourceMap): CompiledQuery {
  requireText(text, 'A query');
  if (text.length > limits.querySize) throw limitError(limits, 'querySize', 'The query is too long');
  const parser = new Parser(text, 0, limits, map);
  const request = new RequestParser(parser);
  while (parser.peek()) {
    if (parser.keyword('fragment')) request.readFragment();
    else request.readQuery();
    parser.accept(',');
  }
  return request.compile() ?? parser.fail('a query such as { q(func: has(name)) { name } }');
}
