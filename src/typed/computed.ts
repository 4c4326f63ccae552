// The entries of a selection that are computed from a field: counts, aggregates, highlights, distances and checks.

import { call, literal } from '../dql/calls.js';
import { AGGREGATES } from '../dql/signatures.js';
import type { AggregateField, Call } from '../dql/tree.js';
import { fail, optionsOf, textOf, type Input } from './input.js';
import {
  edgeOf,
  facetOf,
  isFacet,
  memberOf,
  valueFieldOf,
  type EdgeMember,
  type Model,
  type ValueMember,
} from './model.js';
import { tagFor } from './operators.js';
import { fromOutput } from './outputs.js';
import { predicateArgument, withOptions, type QueryBuilder } from './query-builder.js';
import { lowerSearch, reachOf, targetOf } from './search.js';
import type { Decoder, SelectionLevel } from './selection-level.js';
import { narrowEdge } from './where.js';

/** Undefined when the options name no computed value. */
export function lowerComputed(level: SelectionLevel, options: Input, alias: string, at: string): Decoder | undefined {
  const { builder, model, fields } = level;
  if ('count' in options) {
    const edge = edgeOf(model, optionsOf(options, ['count', 'where', 'search'], at).count, at);
    fields.push({ ...chooseEdges(builder, edge, options, at), kind: 'count', alias });
    return (node) => node[alias] ?? 0;
  }
  const aggregate = AGGREGATES.find((name) => name in options);
  if (aggregate) {
    const edge = edgeOf(model, optionsOf(options, [aggregate, 'over', 'where', 'search'], at).over, `${at}.over`);
    const { member, read } = aggregated(builder, edge.target, aggregate, options[aggregate], at, edge);
    const of = { kind: isFacet(member) ? 'facet' : 'predicate', predicate: member.predicate } as const;
    fields.push({ ...chooseEdges(builder, edge, options, at), kind: 'edgeAggregate', name: aggregate, of, alias });
    return (node) => read(node[alias]);
  }
  const name = ['highlight', 'distance', 'checkpwd'].find((one) => one in options);
  if (!name) return undefined;
  const member = valueFieldOf(model, options[name], at);
  fields.push({ ...callOn(member, name, options, at), alias });
  if (name === 'highlight' && member.isList) return (node) => node[alias] ?? [];
  return (node) => node[alias] ?? (name === 'checkpwd' ? false : null);
}

/** The edge as a field, narrowed by the options `where` and `search`. */
export function chooseEdges(builder: QueryBuilder, edge: EdgeMember, options: Input, at: string) {
  const field = narrowEdge(builder, edge, options.where, at);
  if (options.search !== undefined)
    field.func = lowerSearch(edge.target, options.search, `${at}.search`, reachOf(options, at));
  return field;
}

function callOn(member: ValueMember, name: string, options: Input, at: string): Call {
  const subject = predicateArgument(member, tagFor(member, options.lang, at));
  if (name === 'distance') {
    return call(name, subject, targetOf(member, optionsOf(options, [name, 'to'], at).to, `${at}.to`));
  }
  const func = call(name, subject, literal(textOf(options.text, `${at}.text`)));
  if (name === 'checkpwd') return func;
  const { match, edits, typos, length } = optionsOf(
    options,
    [name, 'text', 'lang', 'match', 'edits', 'typos', 'length'],
    at,
  );
  return withOptions(func, { match, edits, typos, length });
}

/** The field that an aggregate runs over, which may be a facet of `edge`, and the reader of its result. */
export function aggregated(
  builder: QueryBuilder,
  model: Model,
  name: AggregateField['name'],
  field: unknown,
  at: string,
  edge?: EdgeMember,
) {
  const member = String(field)[0] === '$' ? facetOf(edge, String(field), at) : memberOf(model, field, at);
  if (member.kind === 'edge' || !(name[0] === 'm' ? /string|int|float|date/ : /int|float/).test(member.kind))
    fail(at, `there is no ${name} of ${member.label}`);
  builder.expectType(member);
  const result: ValueMember = name === 'avg' && member.kind !== 'bigfloat' ? { ...member, kind: 'float' } : member;
  const read = (output: unknown): unknown => {
    const value = output ?? (name === 'sum' ? 0 : null);
    if (value === null) return null;
    return fromOutput(result, value);
  };
  return { member, read };
}
