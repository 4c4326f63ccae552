// The shape of a query tree, checked at run time. It mirrors the types in tree.ts.

import { GraphError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { canonicalFloat, canonicalInt, canonicalPattern, canonicalUid } from './canonical.js';
import { isLanguageTag, isVector, targetArgument } from './canonical.js';
import { checkQuery } from './check-query.js';
import { AGGREGATES, signatureOf, TARGET_SLOT } from './signatures.js';
import type { Call, Field, Filter, Query } from './tree.js';
import { array, flag, flagOr, list, nested, number, object, oneOf, record, text, union, Walk } from './validators.js';
import type { Members, Shape } from './validators.js';
import { VectorLiteral } from './vector-literal.js';

let queryShape: Shape | undefined;

/**
 * Checks a tree from outside against every rule that the parser applies, and gives a copy in the parser's own form,
 * which the sender can no longer change. Its query variables are left to `checkVariables`.
 */
export function validateQuery(tree: unknown, limits: Limits): Query {
  const query = (queryShape ??= describeQuery())(tree, new Walk(limits)) as Query;
  checkQuery(query, (node, message) => {
    throw new GraphError('invalid-query', `query${pathTo(node, query) ?? ''}: ${message}`);
  });
  return query;
}

function pathTo(target: object, node: unknown): string | undefined {
  if (node === target) return '';
  if (typeof node !== 'object' || node === null) return undefined;
  for (const [key, member] of Object.entries(node)) {
    const rest = pathTo(target, member);
    if (rest !== undefined) return (Array.isArray(node) ? `[${key}]` : `.${key}`) + rest;
  }
  return undefined;
}

const matching = (expected: string, accepts: (text: string) => boolean) =>
  text(expected, (value) => (accepts(value) ? value : undefined));

function describeWords() {
  const name = matching('a name', (value) => value !== '');
  return {
    name,
    string: matching('a string', () => true),
    variable: matching('the name of a variable', (value) => value !== '' && !canonicalUid(value)),
    uid: text('a uid such as "0x2a"', canonicalUid),
    lang: matching('a language tag or "."', (tag) => tag === '.' || isLanguageTag(tag)),
    langs: list(matching('a language tag, "." or "*"', (tag) => tag === '.' || tag === '*' || isLanguageTag(tag))),
    int: number('a whole number', Number.isSafeInteger),
    natural: number('a whole number, 0 or more', (value) => Number.isSafeInteger(value) && value >= 0),
    float: number('a finite number', Number.isFinite),
    edge: { predicate: name, 'reverse?': flag },
  };
}

type Words = ReturnType<typeof describeWords>;

function describeUids({ uid, variable }: Words): Members {
  return { 'uids?': list(uid), 'variables?': list(variable) };
}

function describeCall(words: Words): Members {
  const { name, string, variable, lang, float, edge } = words;
  const argument = union({
    predicate: { ...edge, 'lang?': lang },
    count: { ...edge, 'lang?': lang },
    uids: describeUids(words),
    literal: { value: string },
    list: { values: array(string) },
    regexp: { pattern: text('a regular expression', canonicalPattern), 'ignoreCase?': flag },
    val: { variable },
    len: { variable },
    weighted: { predicates: list(object({ predicate: name, 'lang?': lang, 'weight?': float })) },
  });
  return {
    name: matching('a function in lower case', (value) => /^(?!(?:and|or|not)$)[a-z_][a-z\d_]*$/.test(value)),
    args: list((value, walk) => argument(withVectorAsText(value), walk)),
    'options?': record(name, string),
  };
}

/** The check of a scope is given the engine's own trees, in which a vector from a `$variable` is still numbers. */
function withVectorAsText(argument: unknown): unknown {
  return argument instanceof VectorLiteral ? { kind: 'literal', value: argument.value } : argument;
}

/** Respells what has two forms: a lone operand of `and` or `or`, and a uid given as text. */
function canonical(shape: Shape): Shape {
  return (value, walk) => {
    const node = shape(value, walk) as Filter | Field;
    if (node.kind === 'call') return withTargets(node);
    return 'operands' in node && node.operands.length === 1 ? node.operands[0] : node;
  };
}

function withTargets(call: Call): Call {
  const position = signatureOf(call.name)?.indexOf(TARGET_SLOT) ?? -1;
  const target = position < 0 ? undefined : call.args.at(position);
  return target?.kind === 'literal' ? { ...call, args: call.args.with(position, targetArgument(target.value)) } : call;
}

function describeExpression({ name, variable }: Words): Shape {
  const expression: Shape = union({
    variable: { variable },
    int: { value: text('a 64-bit int as text', canonicalInt) },
    float: { value: text('a finite float as text', canonicalFloat) },
    vector: { value: matching('a vector as text', isVector) },
    operation: { name, operands: list(nested(() => expression)) },
  });
  return expression;
}

function describeSelection(words: Words, call: Members): Members {
  const { name, variable, uid, lang, langs, int, edge } = words;
  const inner = nested(() => filter);
  const chain = { operands: list(inner) };
  const filter: Shape = canonical(union({ call, and: chain, or: chain, not: { operand: inner } }));
  const order = union({
    predicate: { predicate: name, 'lang?': lang, 'descending?': flag },
    val: { variable, 'descending?': flag },
  });
  const page = { 'filter?': filter, 'order?': list(order), 'first?': int, 'offset?': int, 'after?': uid };
  const fields = list(nested(() => field));
  const selection = {
    ...page,
    'cascade?': flagOr(list(matching('a predicate', (value) => value !== '' && value !== '~'))),
    'normalize?': flag,
    'groupBy?': list(object({ ...edge, 'langs?': langs, 'alias?': name })),
    'fields?': fields,
  };
  const named = { 'alias?': name, 'as?': variable };
  const source = { ...named, ...edge, 'langs?': langs, 'facetFilter?': filter };
  const facet = object({ ...named, key: name, 'order?': oneOf(['asc', 'desc']) });
  const aggregated = union({ predicate: { ...edge, 'langs?': langs }, val: { variable } });
  const field: Shape = canonical(
    union({
      predicate: { ...source, ...selection, 'facets?': flagOr(list(facet)) },
      count: { ...source, ...page },
      uid: named,
      countUid: named,
      val: { ...named, variable },
      aggregate: { ...named, name: oneOf(AGGREGATES), of: aggregated },
      math: { ...named, expression: describeExpression(words) },
      call: { ...named, ...call },
      expand: { 'types?': list(name), 'variable?': variable, 'filter?': filter, 'fields?': fields },
    }),
  );
  return selection;
}

function describeQuery(): Shape {
  const words = describeWords();
  const { name, variable, natural, float } = words;
  const call = describeCall(words);
  const end = union({ uids: describeUids(words) });
  const block = object({
    name,
    'as?': variable,
    'func?': canonical(union({ call })),
    'shortest?': object({
      from: end,
      to: end,
      'numPaths?': natural,
      'depth?': natural,
      'minWeight?': float,
      'maxWeight?': float,
      'maxHops?': natural,
      'maxFrontierSize?': natural,
    }),
    'recurse?': object({ 'depth?': natural, 'loop?': flag }),
    'ignoreReflex?': flag,
    ...describeSelection(words, call),
  });
  return union({
    query: { blocks: array(block) },
    schema: { 'predicates?': list(name), 'types?': list(name), 'fields?': list(name) },
  });
}
