// A `select` object as the fields of a tree, and as the function that reads their answer.

import { POSITION_FACET } from '../contract/operations.js';
import type { Data } from '../contract/service.js';
import { SCORE_FACET } from '../dql/signatures.js';
import type { FacetField, Field } from '../dql/tree.js';
import { chooseEdges, lowerComputed } from './computed.js';
import { countOf, expected, fail, isObject, itemsOf, objectOf, optionsOf, type Input } from './input.js';
import { memoFor } from './memo.js';
import {
  builtInOf,
  facetOf,
  isFacet,
  memberOf,
  variantsOf,
  type EdgeMember,
  type Member,
  type Model,
  type ValueMember,
} from './model.js';
import { tagFor } from './operators.js';
import { applyBounds, applyOrder, sortKeysOf } from './order.js';
import { decoderOf, fromOutput, missingEdge, targetsIn } from './outputs.js';
import { QueryBuilder } from './query-builder.js';
import { isFacetBelow, lowerRecursion } from './recursion.js';
import type { Decoder, SelectionLevel } from './selection-level.js';
import { checkDepth } from './where.js';

/** What a `select` object has become. Every query with an equal one shares it. */
export interface RootSelection {
  readonly fields: readonly Field[];
  readonly read: Decoder;
  /** Holds the blocks and types that the fields need. */
  readonly builder: QueryBuilder;
  readonly aliases: ReadonlyMap<Member, string>;
  /** The variable in which the fields expect the scores of the search, if they select `$score`. */
  readonly score: string | undefined;
  /** Likewise for the depths of a `$reachable`, if they select `$depth`. */
  readonly depth: string | undefined;
}

const selections = /* @__PURE__ */ memoFor<Model, RootSelection>();

/** `at` is the path to the object that holds `select`. */
export function rootSelectionOf(model: Model, select: unknown, searches: boolean, at: string): RootSelection {
  const known = selections(model).get(select);
  if (known && (searches || known.score === undefined)) return known;
  const level = { builder: new QueryBuilder(false, 's'), model, fields: [], aliases: new Map<Member, string>() };
  let score: string | undefined;
  const defineScore = searches ? () => (score ??= level.builder.variable()) : undefined;
  let depth: string | undefined;
  const defineDepth = () => (depth ??= level.builder.variable());
  const read = lowerSelect({ ...level, score: defineScore, depth: defineDepth }, select, `${at}.select`);
  return selections(model).set(select, { ...level, read, score, depth });
}

/** The options that can leave out the target of a required edge. */
const NARROWING_OPTIONS = ['where', 'search', 'first', 'offset', 'recurse'];
const EDGE_OPTIONS = ['field', 'where', 'search', 'order', 'first', 'offset', 'select', 'recurse'];

/** A key keeps its name in the answer, unless DQL or a plain object would take that name for something else. */
export function aliasOf(key: string, position: number): string {
  return /^(?!as$|uid$)[a-z]\w*$/i.test(key) && !(key in Object.prototype) ? key : `_${position}`;
}

/** The uid and every value but passwords and vectors. */
export function everything(model: Model): Input {
  const select: Record<string, boolean> = { uid: true };
  for (const { name, kind } of model.members.values()) select[name] = !/edge|password|vector/.test(kind);
  return select;
}

export function lowerSelect(level: SelectionLevel, input: unknown, at: string): Decoder {
  checkDepth(at);
  if (level.model.variants) return lowerUnion(level, input, at);
  const select = input === undefined ? everything(level.model) : objectOf(input, at);
  // DQL drops a node that has none of the selected values, so the uid is always asked for.
  level.fields.push(select.uid ? { kind: 'uid' } : { kind: 'uid', alias: '_uid' });
  return lowerEntries(level, select, at);
}

/** Every node is asked for the fields of all the types, and is then read as the type that it has. */
function lowerUnion(level: SelectionLevel, input: unknown, at: string): Decoder {
  const { model: union, fields, via } = level;
  fields.push({ kind: 'uid' }, { kind: 'predicate', predicate: 'dgraph.type', alias: '_types' });
  const tag = via?.edge.facets.has('$type') ? '$$type' : '$type';
  const decoders = variantsOf(union).map((model, i) => {
    const select = input === undefined ? everything(model) : selectionFor(union, model, objectOf(input, at), at);
    return lowerEntries({ ...level, model, prefix: `_${i}_` }, { ...select, [tag]: true }, at);
  });
  return (node) => {
    const types = itemsOf(node._types);
    return decoders[variantsOf(union).findIndex(({ name }) => types.includes(name))](node);
  };
}

/** What a union's `select` asks of one of its types: the entries under its name, and the others that apply to it. */
function selectionFor(union: Model, model: Model, select: Input, at: string): Input {
  const variants = variantsOf(union);
  const applies = (key: string) =>
    !variants.some(({ name }) => name === key) &&
    (model.members.has(key) || !variants.some(({ members }) => members.has(key)));
  const own = Object.hasOwn(select, model.name) ? select[model.name] : undefined;
  const shared = Object.fromEntries(Object.entries(select).filter(([key]) => applies(key)));
  return { ...shared, ...(own === true ? everything(model) : objectOf(own || {}, `${at}.${model.name}`)) };
}

function lowerEntries(level: SelectionLevel, select: Input, at: string): Decoder {
  return lowerRecursion(level, select, at, lowerEach) ?? lowerEach(level, select, at);
}

function lowerEach(level: SelectionLevel, select: Input, at: string): Decoder {
  const keys = Object.keys(select).filter((key) => select[key] !== undefined && select[key] !== false);
  level.builder.noteResultKeys(keys);
  // All languages come under the name of their predicate, which may also be one of the keys.
  const isRenamed = keys.some((key) => (select[key] as Input | null)?.lang === '*');
  const decoders = keys.map((key, i): Decoder => {
    if (key === 'uid' && select.uid === true) return (node) => node.uid;
    if (key === 'uid' || key === '__proto__') fail(`${at}.${key}`, 'that name is reserved');
    const alias = isRenamed || level.prefix ? `${level.prefix ?? '_'}${i}` : aliasOf(key, i);
    return lowerEntry(level, select, key, alias, `${at}.${key}`);
  });
  // A member that the code names is set several times as fast, and most selections start with this one.
  const first = Number(keys[0] === 'uid');
  return (node) => {
    const result: Data = first ? { uid: node.uid } : {};
    for (let i = first; i < keys.length; i++) result[keys[i]] = decoders[i](node);
    return result;
  };
}

function lowerEntry(level: SelectionLevel, select: Input, key: string, alias: string, at: string): Decoder {
  const value = select[key];
  const options = value === true ? {} : isObject(value) ? value : expected(at, 'true or an object', value);
  if (key[0] === '$') return isFacetBelow(level, select, key) ? () => null : lowerSpecial(level, key, at);
  const computed = value === true ? undefined : lowerComputed(level, options, alias, at);
  if (computed) return computed;
  const member = memberOf(level.model, options.field ?? key, at);
  if (member.kind !== 'edge') return lowerValue(level, member, options, alias, at);
  optionsOf(options, EDGE_OPTIONS, at);
  if (options.recurse === undefined) return lowerEdge(level, member, options, alias, at);
  // The selection is written out once for each level, which unlike @recurse works at any depth and for every root.
  const left = countOf(options.recurse, `${at}.recurse`);
  if (!left) return () => (member.isOne ? null : []);
  return lowerEdge(
    level,
    member,
    { ...options, select: { ...select, [key]: { ...options, recurse: left - 1 } } },
    alias,
    at,
  );
}

function lowerSpecial(
  { model, fields, via, score, depth, prefix = '' }: SelectionLevel,
  key: string,
  at: string,
): Decoder {
  const builtIn = builtInOf(key, via?.edge);
  if (builtIn === 'type') return () => model.name;
  if (builtIn === 'pending') {
    const alias = `${prefix}_pending`;
    fields.push({ kind: 'pending', alias });
    return (node) => node[alias] === true;
  }
  if (builtIn === 'score' && via?.isRanked) {
    via.facets.set(SCORE_FACET, { key: SCORE_FACET });
    return (node) => node[`${via.alias}|${SCORE_FACET}`];
  }
  if (builtIn === 'score') {
    if (!score) fail(at, 'only the nodes that a search finds have a score');
    const alias = `${prefix}_score`;
    fields.push({ kind: 'val', variable: score(), alias });
    return (node) => node[alias];
  }
  if (builtIn === 'depth') {
    if (!depth) fail(at, 'only the nodes that $reachable finds have a $depth, and not those below them');
    fields.push({ kind: 'val', variable: depth(), alias: '_depth' });
    return (node) => node._depth;
  }
  const facet = facetOf(via?.edge, key, at);
  if (!via?.facets.has(facet.predicate)) via?.facets.set(facet.predicate, { key: facet.predicate });
  return decoderOf(facet, `${via?.alias}|${facet.predicate}`);
}

function lowerValue(
  { builder, fields, aliases }: SelectionLevel,
  member: ValueMember,
  options: Input,
  alias: string,
  at: string,
): Decoder {
  const { predicate, kind, label } = member;
  const { lang } = optionsOf(options, ['field', 'lang'], at);
  if (kind === 'password') fail(at, `${label} cannot be read. Use checkpwd`);
  builder.expectType(member);
  if (lang === undefined) {
    fields.push({ kind: 'predicate', predicate, alias });
    aliases?.set(member, alias);
    return decoderOf(member, alias);
  }
  if (lang === '*' && member.hasLanguages) {
    fields.push({ kind: 'predicate', predicate, langs: ['*'] });
    return (node) => translationsOf(node, member);
  }
  const langs = itemsOf(lang).map((tag) => tagFor(member, tag ?? null, `${at}.lang`) as string);
  fields.push({ kind: 'predicate', predicate, langs, alias });
  return (node) => (node[alias] === undefined ? null : fromOutput(member, node[alias]));
}

function translationsOf(node: Data, member: ValueMember): Data {
  const { predicate } = member;
  const keys = Object.keys(node).filter((key) => key === predicate || key.startsWith(`${predicate}@`));
  return Object.fromEntries(keys.map((key) => [key.slice(predicate.length + 1), fromOutput(member, node[key])]));
}

function lowerEdge(
  { builder, fields }: SelectionLevel,
  edge: EdgeMember,
  options: Input,
  alias: string,
  at: string,
): Decoder {
  const model = edge.target;
  builder.expectType(edge);
  const field = chooseEdges(builder, edge, options, at);
  const keys = sortKeysOf(builder, model, options, at, edge);
  const facets = new Map<string, FacetField>();
  if (edge.isOrdered && !keys.length && !field.func) facets.set(POSITION_FACET, { key: POSITION_FACET, order: 'asc' });
  for (const { member, descending } of keys) {
    if (member && isFacet(member))
      facets.set(member.predicate, { key: member.predicate, order: descending ? 'desc' : 'asc' });
  }
  applyOrder(
    builder,
    field,
    keys.filter(({ member }) => !member || !isFacet(member)),
  );
  applyBounds(field, options.first, options.offset, at);
  const inner: SelectionLevel = { builder, model, fields: [], via: { edge, alias, facets, isRanked: !!field.func } };
  const read = lowerSelect(inner, options.select, `${at}.select`);
  field.alias = alias;
  field.fields = inner.fields;
  if (facets.size) field.facets = [...facets.values()];
  fields.push(field);
  if (!edge.isOne) return (node) => targetsIn(edge, node[alias]).map(read);
  const mayBeLeftOut = !edge.isRequired || NARROWING_OPTIONS.some((option) => options[option] !== undefined);
  return (node) => {
    const targets = targetsIn(edge, node[alias]);
    return targets.length ? read(targets[0]) : mayBeLeftOut ? null : missingEdge(edge, node);
  };
}
