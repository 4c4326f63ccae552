// The shape of a query tree, checked at run time. It mirrors the types in tree.ts.

import { GraphError } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { canonicalFloat, canonicalInt, canonicalPattern, canonicalUid } from './canonical.js';
import { isLanguageTag, isVector, targetArgument } from './canonical.js';
import { checkQuery } from './check-query.js';
import { AGGREGATES, MEASURES, PERIOD_UNITS, signatureOf, TARGET_SPEC } from './signatures.js';
import type { Call, Field, Filter, Query } from './tree.js';
import {
  array,
  enumOf,
  flag,
  float32Array,
  flagOr,
  list,
  nested,
  number,
  object,
  recordOf,
  taggedUnion,
  text,
  Validation,
} from './validators.js';
import type { MemberValidators, Validator } from './validators.js';
import { VectorLiteral } from './vector-literal.js';

let queryValidator: Validator | undefined;

/**
 * Checks a tree from outside as strictly as the parser checks text, and returns a copy in the parser's own form,
 * which the sender can no longer change. Its query variables are left to `checkVariables`.
 */
export function validateQuery(tree: unknown, limits: Limits): Query {
  const query = (queryValidator ??= describeQuery())(tree, new Validation(limits)) as Query;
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
  const variable = matching('the name of a variable', (value) => value !== '' && !canonicalUid(value));
  const edge = { predicate: name, 'reverse?': flag, 'through?': list(nested(() => step)) };
  const hop = { ...edge, 'type?': name, 'source?': name };
  const step: Validator = object(hop);
  return {
    name,
    string: matching('a string', () => true),
    variable,
    nodeVariables: object({ 'variables?': list(variable) }),
    uid: text('a uid such as "0x2a"', canonicalUid),
    lang: matching('a language tag or "."', (tag) => tag === '.' || isLanguageTag(tag)),
    langs: list(matching('a language tag, "." or "*"', (tag) => tag === '.' || tag === '*' || isLanguageTag(tag))),
    int: number('a whole number', Number.isSafeInteger),
    natural: number('a whole number, 0 or more', (value) => Number.isSafeInteger(value) && value >= 0),
    float: number('a finite number', Number.isFinite),
    edge,
    hop,
  };
}

type Words = ReturnType<typeof describeWords>;

function describeUids({ uid, variable }: Words): MemberValidators {
  return { 'uids?': list(uid), 'variables?': list(variable) };
}

function describeCall(words: Words): MemberValidators {
  const { name, string, variable, lang, natural, float, edge } = words;
  const argument = taggedUnion({
    predicate: { ...edge, 'lang?': lang },
    count: { ...edge, 'lang?': lang },
    uids: describeUids(words),
    literal: { value: string },
    vector: { numbers: float32Array },
    list: { values: array(string) },
    regexp: { pattern: text('a regular expression', canonicalPattern), 'ignoreCase?': flag },
    val: { variable },
    len: { variable },
    ranking: { func: nested(() => func), first: natural, 'weight?': float },
    weighted: { predicates: list(object({ predicate: name, 'lang?': lang, 'weight?': float })) },
  });
  const call = {
    name: matching('a function in lower case', (value) => /^(?!(?:and|or|not)$)[a-z_][a-z\d_]*$/.test(value)),
    args: list((value, validation) => argument(withVectorAsText(value), validation)),
    'options?': recordOf(name, string),
  };
  const func: Validator = describeFunction(call);
  return call;
}

function describeFunction(call: MemberValidators): Validator {
  return canonical(taggedUnion({ call }));
}

/** The check of a scope is given the engine's own trees, in which a vector from a `$variable` is still numbers. */
function withVectorAsText(argument: unknown): unknown {
  return argument instanceof VectorLiteral ? { kind: 'literal', value: argument.value } : argument;
}

/** Normalizes the nodes that have two forms: a lone operand of `and` or `or`, and a uid given as text. */
function canonical(validator: Validator): Validator {
  return (value, validation) => {
    const node = validator(value, validation) as Filter | Field;
    if (node.kind === 'call') return withTargets(node);
    return 'operands' in node && node.operands.length === 1 ? node.operands[0] : node;
  };
}

function withTargets(call: Call): Call {
  const position = signatureOf(call.name)?.indexOf(TARGET_SPEC) ?? -1;
  const target = position < 0 ? undefined : call.args.at(position);
  return target?.kind === 'literal' ? { ...call, args: call.args.with(position, targetArgument(target.value)) } : call;
}

function describeExpression({ name, variable }: Words): Validator {
  const expression: Validator = taggedUnion({
    variable: { variable },
    int: { value: text('a 64-bit int as text', canonicalInt) },
    float: { value: text('a finite float as text', canonicalFloat) },
    vector: { value: matching('a vector as text', isVector) },
    operation: { name, operands: list(nested(() => expression)) },
  });
  return expression;
}

function describeFilter({ name, nodeVariables, natural, hop }: Words, call: MemberValidators): Validator {
  const inner = nested(() => filter);
  const chain = { operands: list(inner) };
  const starts = { 'type?': name, 'filter?': inner, 'from?': nodeVariables };
  const filter: Validator = canonical(
    taggedUnion({
      call,
      and: chain,
      or: chain,
      not: { operand: inner },
      related: {
        predicate: name,
        'reverse?': flag,
        type: name,
        'filter?': inner,
        'facetFilter?': inner,
        'twoWay?': flag,
      },
      reachable: { ...starts, 'step?': inner, via: list(object(hop)), 'depth?': natural },
      defaulted: { comparison: taggedUnion({ call }) },
    }),
  );
  return filter;
}

function describeOrders({ name, variable, lang, hop }: Words) {
  const value = { predicate: name, 'lang?': lang, 'descending?': flag };
  return {
    predicate: value,
    val: { variable, 'descending?': flag },
    value: { ...value, 'via?': list(object(hop)), 'locale?': name },
    count: { ...hop, 'descending?': flag },
  };
}

function describeGroupKey({ name, langs, edge, hop }: Words): Validator {
  const period = object({ unit: enumOf(PERIOD_UNITS), timeZone: name });
  return object({ ...edge, 'via?': list(object(hop)), 'langs?': langs, 'alias?': name, 'period?': period });
}

function describeGroupPage(words: Words): Validator {
  const { name, variable, natural } = words;
  const { value } = describeOrders(words);
  return object({
    'order?': list(object({ alias: name, 'of?': taggedUnion({ value }), 'descending?': flag })),
    'first?': natural,
    'offset?': natural,
    'nodes?': list(object({ alias: name, as: variable })),
  });
}

function describeCursor({ string, uid }: Words): Validator {
  const value: Validator = (given, validation) => (given === null ? null : string(given, validation));
  return object({ 'values?': list(value), uid, 'before?': flag });
}

function describeSelection(words: Words, call: MemberValidators): MemberValidators {
  const { name, variable, uid, langs, int, natural, edge } = words;
  const filter = describeFilter(words, call);
  const named = { 'alias?': name, 'as?': variable };
  const narrowed = { ...edge, 'facetFilter?': filter, 'func?': describeFunction(call) };
  const computed = {
    val: { ...named, variable },
    call: { ...named, ...call },
    edgeAggregate: {
      ...narrowed,
      'filter?': filter,
      alias: name,
      name: enumOf([...AGGREGATES, 'count']),
      'of?': taggedUnion({ predicate: { predicate: name }, facet: { predicate: name } }),
    },
  };
  const byField = { field: canonical(taggedUnion(computed)), 'descending?': flag };
  const order = taggedUnion({ ...describeOrders(words), computed: byField });
  const page = { 'filter?': filter, 'order?': list(order), 'first?': int, 'offset?': int, 'after?': uid };
  const fields = list(nested(() => field));
  const selection = {
    ...page,
    'cascade?': flagOr(list(matching('a predicate', (value) => value !== '' && value !== '~'))),
    'normalize?': flag,
    'groupBy?': list(describeGroupKey(words)),
    'fields?': fields,
  };
  const source = { ...named, ...narrowed, 'langs?': langs };
  const facet = object({ ...named, key: name, 'order?': enumOf(['asc', 'desc']) });
  const aggregated = taggedUnion({ predicate: { ...edge, 'langs?': langs }, val: { variable } });
  const field: Validator = canonical(
    taggedUnion({
      predicate: { ...source, ...selection, 'facets?': flagOr(list(facet)), 'recurse?': object({ 'depth?': natural }) },
      recursion: { alias: name, fields },
      pending: { alias: name },
      count: { ...source, ...page },
      uid: named,
      countUid: named,
      aggregate: { ...named, name: enumOf(AGGREGATES), of: aggregated },
      math: { ...named, expression: describeExpression(words) },
      ...computed,
      expand: { 'types?': list(name), 'variable?': variable, 'filter?': filter, 'fields?': fields },
    }),
  );
  return selection;
}

function describeQuestion({ name, nodeVariables, natural, hop }: Words): Validator {
  const reach = { from: nodeVariables, via: list(object(hop)), 'depth?': natural };
  const direction = enumOf(['out', 'in', 'both']);
  const edge = object({ ...hop, name, owner: name, direction, 'oneWay?': flag, 'facets?': list(name) });
  const graph = { ...reach, via: list(edge), types: list(name) };
  const measure = enumOf(MEASURES);
  return taggedUnion({
    reach,
    subgraph: { ...graph, maxNodes: natural, maxEdges: natural },
    paths: { ...graph, to: nodeVariables, k: natural, 'weight?': name },
    analysis: { ...graph, measure, 'weight?': name, 'first?': natural },
  });
}

function describeQuery(): Validator {
  const words = describeWords();
  const { name, variable, natural, float, hop } = words;
  const call = describeCall(words);
  const end = taggedUnion({ uids: describeUids(words) });
  const block = object({
    name,
    'as?': variable,
    'func?': describeFunction(call),
    'type?': name,
    'cursor?': describeCursor(words),
    'spread?': object({
      via: list(object(hop)),
      depth: natural,
      decay: number('above 0, and at most 1', (n) => n > 0 && n <= 1),
    }),
    'distinct?': object({ by: describeGroupKey(words), first: natural }),
    'groups?': describeGroupPage(words),
    'shortest?': object({
      from: end,
      to: end,
      'numPaths?': natural,
      'depth?': natural,
      'minWeight?': float,
      'maxWeight?': float,
      'maxHops?': natural,
      'maxFrontierSize?': natural,
      'alias?': name,
    }),
    'question?': describeQuestion(words),
    'recurse?': object({ 'depth?': natural, 'loop?': flag }),
    'ignoreReflex?': flag,
    ...describeSelection(words, call),
  });
  return taggedUnion({
    query: { blocks: array(block) },
    schema: { 'predicates?': list(name), 'types?': list(name), 'fields?': list(name) },
  });
}
