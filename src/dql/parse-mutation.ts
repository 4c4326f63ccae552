// request  := changes | "upsert" "{" {query | fragment | "mutation" ["@if(" filter ")"] changes} "}"
// changes  := "{" {("set" | "delete") "{" statements "}"} "}"

import { limitError, type Limits } from '../base/limits.js';
import { checkCondition } from './check-call.js';
import type { Mutation, MutationBlock, Nquad } from './mutation-tree.js';
import { bindParameters, type Variables } from './parameters.js';
import { parseFilter } from './parse-filter.js';
import { NquadReader } from './parse-nquads.js';
import { RequestParser } from './parse-request.js';
import { Parser } from './parser.js';
import { requireText } from './scanner.js';
import type { SourceMap } from './source-map.js';
import type { Filter } from './tree.js';
import { filterVariables } from './variable-refs.js';

/** Parses `{ set {…} delete {…} }` or an `upsert` block. Its query variables are left to `checkVariables`. */
export function parseMutationBlock(text: string, limits: Limits, vars?: Variables, map?: SourceMap): MutationBlock {
  requireText(text, 'A mutation');
  const parser = new Parser(text, 0, limits, map);
  const reader = new NquadReader(text, { map });
  const upsert = parser.keyword('upsert');
  if (!upsert) bindParameters(new Map(), vars);
  const request = upsert ? parseUpsert(parser, reader, vars) : { mutations: [parseChanges(parser, reader)] };
  if (parser.peek()) parser.fail('the end of the text');
  return request;
}

/** Parses `@if(…)`. */
export function parseCondition(text: string, limits: Limits): Filter {
  requireText(text, 'A condition');
  if (text.length > limits.querySize) throw limitError(limits, 'querySize', 'The condition is too long');
  const parser = new Parser(text, 0, limits);
  const condition = parseIf(parser);
  if (parser.peek()) parser.fail('the end of the condition');
  return condition;
}

/** The query variables that a mutation reads. */
export function mutationVariables({ condition, set, delete: deletes }: Mutation): string[] {
  const names = [...filterVariables(condition)];
  for (const nquads of [set, deletes]) {
    for (const { subject, object } of nquads) {
      if (subject.kind === 'variable') names.push(subject.name);
      if (object.kind === 'variable' || object.kind === 'val') names.push(object.name);
    }
  }
  return names;
}

function parseUpsert(parser: Parser, reader: NquadReader, vars: Variables | undefined): MutationBlock {
  const start = parser.skip();
  const request = new RequestParser(parser);
  const mutations: Mutation[] = [];
  parser.expect('{');
  while (!parser.accept('}')) {
    const at = parser.at;
    const word = parser.oneOf(['query', 'mutation', 'fragment'], 'query, mutation, fragment or "}"');
    if (word === 'fragment') request.readFragment();
    else if (word === 'mutation') mutations.push(parseConditional(parser, reader));
    else {
      parser.at = at;
      request.readQuery();
    }
  }
  const query = request.compile()?.(vars);
  if (!query || !mutations.length) parser.refuse('an upsert needs a query and a mutation.', start, 'syntax');
  if (query.kind !== 'query') parser.refuse('the query of an upsert cannot ask for the schema.', start);
  return { query, mutations };
}

function parseConditional(parser: Parser, reader: NquadReader): Mutation {
  if (parser.peek() !== '@') return parseChanges(parser, reader);
  // A parser of its own keeps the query's `$variables` out of the condition.
  const own = new Parser(parser.text, parser.at, parser.limits, parser.map);
  const condition = parseIf(own);
  parser.map?.conditions.push(condition);
  parser.at = own.at;
  return { condition, ...parseChanges(parser, reader) };
}

function parseIf(parser: Parser): Filter {
  const start = parser.skip();
  if (!parser.accept('@') || !parser.opens('if')) parser.fail('a condition such as @if(eq(len(v), 0))', start);
  const condition = parseFilter(parser);
  for (const { name, at } of parser.template.parameters.values()) parser.refuse(`@if cannot use ${name}.`, at);
  checkCondition(condition, (node, message) => parser.refuse(message, parser.positions.get(node) ?? start));
  return condition;
}

function parseChanges(parser: Parser, reader: NquadReader): Mutation {
  const changes = { set: [] as Nquad[], delete: [] as Nquad[] };
  parser.expect('{', '"{" and then set or delete');
  while (!parser.accept('}')) {
    const nquads = changes[parser.oneOf(['set', 'delete'], 'set, delete or "}"')];
    parser.expect('{');
    reader.at = parser.at;
    reader.read((nquad) => nquads.push(nquad));
    parser.at = reader.at;
    parser.expect('}', 'a statement or "}"');
  }
  return changes;
}
