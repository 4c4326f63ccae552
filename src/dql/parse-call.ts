// call := name "(" [argument {"," argument}] {"," name ":" value} ")"

import { hasCode } from '../base/errors.js';
import type { Mutable } from '../base/mutable.js';
import { canonicalUid } from './canonical.js';
import { combine, type Deferred, type Parser } from './parser.js';
import { isEscaped } from './scanner.js';
import { signatureOf, TARGET_SPEC } from './signatures.js';
import type { Argument, Call, UidsArgument, WeightedPredicate } from './tree.js';
import { CHOICE, FLOAT, LITERAL, NODE, REGEXP, TARGET, TEXT, UIDS, VALUES } from './value-readers.js';

const FUNCTION_NAME = /[A-Za-z_]\w*/y;
const FLAGS = /\w*/y;

export function parseCall(parser: Parser): Mutable<Call> {
  const start = parser.skip();
  const name = parser.match(FUNCTION_NAME)?.toLowerCase() ?? parser.fail('a function such as eq(name, "Ada")');
  parser.expect('(', `"(" after the function ${name}`);
  try {
    const call: Mutable<Call> = parser.recordPosition(start, {
      kind: 'call',
      name,
      args: parseArguments(parser, name),
    });
    if (parser.accept(',')) parseOptions(parser, call);
    else parser.expect(')', '"," or ")"');
    return call;
  } catch (error) {
    if (signatureOf(name) || !hasCode(error, 'syntax')) throw error;
    // The arguments may be right for the function that was meant.
    return parser.refuse(`there is no function named ${name}.`, start, 'syntax');
  }
}

function parseArguments(parser: Parser, name: string): Argument[] {
  if (name === 'uid' || name === 'fuse') return [parseUids(parser)];
  const start = parser.skip();
  const args = [
    parser.addToSourceMap(
      start,
      name === 'type' ? argumentOrPlaceholder(parser, parser.value(LITERAL)) : parseSubject(parser),
    ),
  ];
  while (hasArgument(parser)) args.push(parser.addToSourceMap(parser.skip(), parseArgument(parser, name, args.length)));
  return args;
}

/** Takes a comma, unless an option follows it. */
function hasArgument(parser: Parser): boolean {
  return parser.attempt(() => parser.accept(',') && parser.label() === undefined);
}

function parseOptions(parser: Parser, call: Mutable<Call>): void {
  const names = new Set<string>();
  const entries = parser.list(')', () => {
    const start = parser.skip();
    const name = parser.label() ?? parser.fail('an option such as name: value');
    if (names.has(name)) parser.refuse(`the option ${name} is given twice.`, start);
    names.add(name);
    const value = parser.peek() === '[' ? parseNumbers(parser) : parseOptionValue(parser);
    return combine([value], ([text]) => (text === undefined ? [] : [[name, text] as const]));
  });
  const options = combine(entries, (given) => given.flat());
  if ('now' in options) call.options = Object.fromEntries(options.now);
  else {
    parser.template.defer(call, (bound, values) => {
      const given = options.later(values);
      return given.length ? { ...bound, options: Object.fromEntries(given) } : bound;
    });
  }
}

/** Unlike a page size, an option can be empty text. */
function parseOptionValue(parser: Parser): Deferred<string | undefined> {
  const parameter = parser.lookAhead(() => parser.parameter());
  const value = parser.value(TEXT);
  if (!parameter || 'now' in value) return value;
  return { later: (values) => (values[parameter.slot] === undefined ? undefined : value.later(values)) };
}

/** Parses the first argument, which names what the function tests. */
function parseSubject(parser: Parser): Argument {
  if (parser.accept('[')) return { kind: 'weighted', predicates: parser.list(']', () => parseWeighted(parser)) };
  if (parser.opens('count')) {
    const count: Argument = { kind: 'count', ...parser.predicate(), ...parser.language() };
    parser.expect(')');
    return count;
  }
  const expected = parser.peek() === '"' ? 'a predicate without quotes' : 'a predicate';
  return parseVariable(parser) ?? { kind: 'predicate', ...parser.predicate(expected), ...parser.language() };
}

function parseVariable(parser: Parser): Argument | undefined {
  if (parser.opens('val')) return { kind: 'val', variable: parser.variable() };
  return parser.opens('len') ? { kind: 'len', variable: parser.variable() } : undefined;
}

function parseWeighted(parser: Parser): WeightedPredicate {
  const start = parser.skip();
  const weighted: Mutable<WeightedPredicate> = { predicate: parser.name('a predicate'), ...parser.language() };
  if (parser.accept('^')) parser.member(weighted, 'weight', FLOAT);
  return parser.addToSourceMap(start, weighted);
}

function parseArgument(parser: Parser, name: string, position: number): Argument {
  if (name === 'uid_in') return parseEdgeTargets(parser);
  const variable = parseVariable(parser);
  if (variable) return variable;
  if (parser.opens('uid')) return parseUidsToEnd(parser);
  if (name === 'eq') return parseChoice(parser);
  if (parser.peek() === '/') return parseRegexp(parser);
  if (name === 'regexp') return parser.nodeOrPlaceholder(parser.value(REGEXP), { kind: 'regexp', pattern: '' });
  if (parser.peek() === '[') {
    return argumentOrPlaceholder(
      parser,
      combine([parseNumbers(parser)], ([value]) => ({ kind: 'literal', value })),
    );
  }
  return argumentOrPlaceholder(parser, parser.value(signatureOf(name)?.[position] === TARGET_SPEC ? TARGET : LITERAL));
}

function argumentOrPlaceholder(parser: Parser, argument: Deferred<Argument>): Argument {
  return parser.nodeOrPlaceholder(argument, { kind: 'literal', value: '' });
}

/** Parses `[a, b]`, or `a, b` up to the options. */
function parseSeveral<T>(parser: Parser, item: () => T): T[] {
  if (parser.accept('[')) return parser.accept(']') ? [] : parser.list(']', item);
  const items = [item()];
  while (hasArgument(parser)) items.push(item());
  return items;
}

function parseChoice(parser: Parser): Argument {
  const single = parser.attempt(() => {
    const value = parser.peek() === '[' ? undefined : parser.value(CHOICE);
    return hasArgument(parser) ? undefined : value;
  });
  if (single) return argumentOrPlaceholder(parser, single);
  const values = parseSeveral(parser, () => parser.value(VALUES));
  return argumentOrPlaceholder(
    parser,
    combine(values, (lists) => ({ kind: 'list', values: lists.flat() })),
  );
}

function parseRegexp(parser: Parser): Argument {
  const { text, at: start } = parser;
  let end = text.indexOf('/', start + 1);
  while (end >= 0 && isEscaped(text, end)) end = text.indexOf('/', end + 1);
  if (end < 0) parser.refuse('this regular expression never ends: expected a closing "/".', start, 'syntax');
  parser.at = end + 1;
  parser.matchHere(FLAGS);
  return REGEXP.read(text.slice(start, parser.at)) ?? parser.fail('no flag but "i"', end + 1);
}

/** Reads coordinates or a vector, and returns them as JSON text. */
function parseNumbers(parser: Parser): Deferred<string> {
  if (!parser.accept('[')) return combine([parser.value(FLOAT)], ([number]) => String(number));
  const parts: Deferred<string>[] = [];
  parser.nested(() => {
    while (!parser.accept(']')) {
      if (parts.length && !parser.accept(',') && !/[\d.+-]/.test(parser.peek())) parser.fail('"," or "]"');
      parts.push(parseNumbers(parser));
    }
  });
  return combine(parts, (texts) => `[${texts.join()}]`);
}

function uidsArgument(parser: Parser, lists: Deferred<string[]>[], variables: string[] = []): UidsArgument {
  const rest: UidsArgument = variables.length ? { kind: 'uids', variables } : { kind: 'uids' };
  const make = (parts: string[][]): UidsArgument => {
    const uids = parts.length === 1 ? parts[0] : parts.flat();
    return !uids.length ? rest : variables.length ? { kind: 'uids', uids, variables } : { kind: 'uids', uids };
  };
  return parser.nodeOrPlaceholder(combine(lists, make), { ...rest, uids: ['0x0'] });
}

/** Parses the arguments of `uid()`. */
function parseUids(parser: Parser): UidsArgument {
  const lists: Deferred<string[]>[] = [];
  const variables: string[] = [];
  if (parser.peek() === ')' || parser.peek() === ',') return { kind: 'uids' };
  do {
    const start = parser.skip();
    const variable = parser.attempt(() => {
      const name = parser.optionalName();
      return name === undefined || canonicalUid(name) ? undefined : name;
    });
    if (variable === undefined) lists.push(parser.value(UIDS));
    else variables.push(parser.recordVariableUse(start, variable));
  } while (hasArgument(parser));
  return uidsArgument(parser, lists, variables);
}

function parseUidsToEnd(parser: Parser): UidsArgument {
  const uids = parseUids(parser);
  parser.expect(')', '"," or ")"');
  return uids;
}

/** Parses the second argument of `uid_in`. */
function parseEdgeTargets(parser: Parser): UidsArgument {
  if (parser.opens('uid'))
    return parser.peek() === '$' ? parseUidsToEnd(parser) : { kind: 'uids', variables: [parser.variable()] };
  return uidsArgument(
    parser,
    parseSeveral(parser, () => parser.value(UIDS)),
  );
}

/** Parses one end of a path: a uid, or `uid(…)`. */
export function parseNode(parser: Parser): UidsArgument {
  if (parser.opens('uid')) return parseUidsToEnd(parser);
  return parser.nodeOrPlaceholder(parser.value(NODE), { kind: 'uids', uids: ['0x0'] });
}
