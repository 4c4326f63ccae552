// A `select` object as the fields of a tree, and as the function that reads their answer.

import type { AggregateField, Call, FacetField, Field, PredicateField, Selection } from '../dql/tree.js';
import type { Data } from '../engine/service.js';
import {
  and,
  call,
  literal,
  predicateOf,
  typeOf,
  withOptions,
  type Condition,
  type Draft,
  type Mutable,
} from './draft.js';
import { countOf, expected, fail, isObject, itemsOf, objectOf, optionsOf, textOf, type Input } from './input.js';
import { edgeOf, facetOf, memberOf, type Member, type Model } from './model.js';
import { requireIndex, NEEDS, tagFor } from './operators.js';
import { applyBounds, applyOrder, isOrdered, sortKeysOf } from './order.js';
import { fromOutput, positionOf, readField, toLiteral } from './values.js';
import { checkDepth, isShared, lowerWhere } from './where.js';

export type Reader = (node: Data) => unknown;

/** One level of a selection while it is being lowered. */
export interface Level {
  readonly draft: Draft;
  readonly model: Model;
  readonly fields: Field[];
  /** The edge that leads to this level, its key in the answer, and the facets that are asked of it. */
  readonly via?: { readonly edge: Member; readonly alias: string; readonly facets: Map<string, FacetField> };
  /** Gives the variable that holds the scores of a search. */
  readonly score?: () => string;
}

export const AGGREGATES = ['min', 'max', 'sum', 'avg'] as const;
const EDGE_OPTIONS = ['field', 'where', 'order', 'first', 'offset', 'select', 'recurse'];

/** A key keeps its name in the answer, unless DQL or a plain object would take that name for something else. */
export function aliasOf(key: string, position: number): string {
  return /^(?!as$|uid$)[a-z]\w*$/i.test(key) && !(key in Object.prototype) ? key : `_${position}`;
}

/** The uid and every value but passwords and vectors. */
function everything(model: Model): Input {
  const select: Record<string, boolean> = { uid: true };
  for (const { name, kind } of model.members.values()) select[name] = !/edge|password|vector/.test(kind);
  return select;
}

export function lowerSelect(level: Level, input: unknown, at: string): Reader {
  checkDepth(at);
  const select = input === undefined ? everything(level.model) : objectOf(input, at);
  // DQL drops a node that has none of the selected values, so the uid is always asked for.
  const uid = select.uid ? 'uid' : '_uid';
  level.fields.push(select.uid ? { kind: 'uid' } : { kind: 'uid', alias: uid });
  const keys = Object.keys(select).filter((key) => select[key] !== undefined && select[key] !== false);
  const readers = keys.map((key, i): Reader => {
    if (key === 'uid' && select.uid === true) return (node) => node.uid;
    if (key === 'uid' || key === '__proto__') fail(`${at}.${key}`, 'that key cannot hold anything else');
    return lowerEntry(level, select, key, aliasOf(key, i), `${at}.${key}`);
  });
  return (node) => {
    const result: Data = {};
    for (let i = 0; i < keys.length; i++) result[keys[i]] = readers[i](node);
    return result;
  };
}

function lowerEntry(level: Level, select: Input, key: string, alias: string, at: string): Reader {
  const value = select[key];
  const options = value === true ? {} : isObject(value) ? value : expected(at, 'true or an object', value);
  if (key[0] === '$') return lowerSpecial(level, key, at);
  const computed = value === true ? undefined : lowerComputed(level, options, alias, at);
  if (computed) return computed;
  const member = memberOf(level.model, options.field ?? key, at);
  if (member.kind !== 'edge') return lowerValue(level, member, options, alias, at);
  optionsOf(options, EDGE_OPTIONS, at);
  if (options.recurse === undefined) return lowerEdge(level, member, options, alias, at);
  // The selection is written out once for each level, which unlike @recurse works at any depth and for every root.
  const isAlone = Object.keys(select).every((other) => other === key || !(select[other] as Input | null)?.recurse);
  if (member.target !== level.model || options.select || !isAlone) {
    fail(at, `recurse repeats the selection around it, along one edge that leads to ${level.model.name}`);
  }
  const left = countOf(options.recurse, `${at}.recurse`);
  if (!left) return () => (member.traits.has('one') ? null : []);
  return lowerEdge(
    level,
    member,
    { ...options, select: { ...select, [key]: { ...options, recurse: left - 1 } } },
    alias,
    at,
  );
}

function lowerSpecial({ fields, via, score }: Level, key: string, at: string): Reader {
  if (key === '$score') {
    if (!score) fail(at, 'only the nodes that a search finds have a score');
    fields.push({ kind: 'val', variable: score(), alias: '_score' });
    return (node) => node._score;
  }
  const facet = facetOf(via?.edge, key, at);
  if (!via?.facets.has(facet.predicate)) via?.facets.set(facet.predicate, { key: facet.predicate });
  const name = `${via?.alias}|${facet.predicate}`;
  return (node) => readField(facet, node[name], '');
}

function lowerValue({ fields }: Level, member: Member, options: Input, alias: string, at: string): Reader {
  const { predicate, kind, label } = member;
  const { lang } = optionsOf(options, ['field', 'lang'], at);
  if (kind === 'password') fail(at, `${label} cannot be read. Select { checkpwd: '${member.name}', text }`);
  if (lang === undefined) {
    fields.push({ kind: 'predicate', predicate, alias });
    return (node) => readField(member, node[alias], node.uid ?? node._uid);
  }
  if (lang === '*' && member.traits.has('lang')) {
    fields.push({ kind: 'predicate', predicate, langs: ['*'] });
    return (node) => translationsOf(node, predicate);
  }
  const langs = itemsOf(lang).map((tag) => tagFor(member, tag ?? null, `${at}.lang`) as string);
  if (!langs.length) expected(`${at}.lang`, 'a language tag', lang);
  fields.push({ kind: 'predicate', predicate, langs, alias });
  return (node) => node[alias] ?? null;
}

function translationsOf(node: Data, predicate: string): Data {
  const keys = Object.keys(node).filter((key) => key === predicate || key.startsWith(`${predicate}@`));
  return Object.fromEntries(keys.map((key) => [key.slice(predicate.length + 1), node[key]]));
}

/** The edge as a field, narrowed by `where`, and the condition that this puts on its nodes. */
function narrowEdge(draft: Draft, edge: Member, where: unknown, at: string): Mutable<PredicateField> {
  const field: Mutable<PredicateField> = predicateOf(edge);
  const facets: Condition[] = [];
  const condition =
    where === undefined ? undefined : lowerWhere(draft, edge.target, where, `${at}.where`, { edge, facets });
  const filter = isShared(edge) ? and([condition, typeOf(edge.target)]) : condition;
  const facetFilter = and(facets);
  if (filter) field.filter = filter;
  if (facetFilter) field.facetFilter = facetFilter;
  return field;
}

function lowerEdge({ draft, fields }: Level, edge: Member, options: Input, alias: string, at: string): Reader {
  const model = edge.target;
  const field = narrowEdge(draft, edge, options.where, at);
  const keys = sortKeysOf(model, options.order, `${at}.order`, edge);
  const facets = new Map<string, FacetField>();
  if (!keys[0]?.member.traits.has('facet')) applyOrder(draft, field, keys, model, field.filter);
  else
    for (const { member, descending } of keys)
      facets.set(member.predicate, { key: member.predicate, order: descending ? 'desc' : 'asc' });
  applyBounds(field, options, at);
  const inner: Level = { draft, model, fields: [], via: { edge, alias, facets } };
  const read = lowerSelect(inner, options.select, `${at}.select`);
  field.alias = alias;
  field.fields = inner.fields;
  if (facets.size) field.facets = [...facets.values()];
  fields.push(field);
  if (!edge.traits.has('one')) return (node) => (node[alias] ? (itemsOf(node[alias]) as Data[]).map(read) : []);
  return (node) => (node[alias] ? read(itemsOf(node[alias])[0] as Data) : null);
}

/** Undefined when the options name no computed value. */
function lowerComputed(level: Level, options: Input, alias: string, at: string): Reader | undefined {
  const { draft, model, fields } = level;
  if ('count' in options) {
    const { count, where } = optionsOf(options, ['count', 'where'], at);
    fields.push({ ...narrowEdge(draft, edgeOf(model, count, at), where, at), kind: 'count', alias });
    return (node) => node[alias] ?? 0;
  }
  const aggregate = AGGREGATES.find((name) => name in options);
  if (aggregate) {
    const edge = edgeOf(model, optionsOf(options, [aggregate, 'over', 'where'], at).over, `${at}.over`);
    const { member, read } = aggregated(edge.target, aggregate, options[aggregate], at);
    const as = draft.variable();
    const values: Selection = { fields: [{ ...predicateOf(member), as }] };
    fields.push({ ...narrowEdge(draft, edge, options.where, at), alias: `_${as}`, ...values });
    fields.push({ kind: 'aggregate', name: aggregate, of: { kind: 'val', variable: as }, alias });
    return (node) => read(node[alias]);
  }
  const name = ['highlight', 'distance', 'checkpwd'].find((one) => one in options);
  if (!name) return undefined;
  const member = memberOf(model, options[name], at);
  fields.push({ ...callOn(member, name, options, at), alias });
  if (name === 'highlight' && member.traits.has('list')) return (node) => node[alias] ?? [];
  return (node) => node[alias] ?? (name === 'checkpwd' ? false : null);
}

function callOn(member: Member, name: string, options: Input, at: string): Call {
  const subject = predicateOf(member, tagFor(member, options.lang, at));
  if (name === 'distance') {
    return call(name, subject, literal(targetOf(member, optionsOf(options, [name, 'to'], at).to, `${at}.to`)));
  }
  const func = call(name, subject, literal(textOf(options.text, `${at}.text`)));
  if (name === 'checkpwd') return member.kind === 'password' ? func : fail(at, `${member.label} is not a password`);
  requireIndex(member, name, NEEDS.phrase, at);
  const { match, edits, length } = optionsOf(options, [name, 'text', 'lang', 'match', 'edits', 'length'], at);
  return withOptions(func, { match, edits, length });
}

/** What a distance is measured from. */
export function targetOf(member: Member, target: unknown, at: string): string {
  if (member.kind === 'geo') return `[${positionOf(target, at).join()}]`;
  return member.kind === 'vector' ? toLiteral(member, target, at) : fail(at, `${member.label} is no place or vector`);
}

/** The field that an aggregate runs over, and the reader of its result. */
export function aggregated(model: Model, name: AggregateField['name'], field: unknown, at: string) {
  const member = memberOf(model, field, at);
  const isNumber = /int|float/.test(member.kind);
  if (!isOrdered(member) || !(isNumber || name[0] === 'm')) fail(at, `there is no ${name} of ${member.label}`);
  const read = (output: unknown): unknown => {
    const value = output ?? (name === 'sum' ? 0 : null);
    if (value === null) return null;
    return name === 'avg' && member.kind !== 'bigfloat' ? Number(value) : fromOutput(member, value);
  };
  return { member, read };
}
