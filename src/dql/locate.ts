// Gives an error the line and column of what was blamed for it, by parsing the text again with a source map.

import { GraphError, reworded, withLocation } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { errorSourcesOf, quotes, type ErrorSource, type RequestTrees } from './blame.js';
import { compileQuery } from './compile.js';
import { parseMutationBlock } from './parse-mutation.js';
import { Scanner } from './scanner.js';
import { SourceMap } from './source-map.js';
import type { Field } from './tree.js';

export function mapQuery(text: string, limits: Limits): SourceMap {
  return mapOf((map) => compileQuery(text, limits, map));
}

/** Locates an error from checking or running a query. The error is unchanged if the query was a tree. */
export function locateInQuery(error: unknown, query: unknown, limits: Limits): unknown {
  if (typeof query !== 'string' || !(error instanceof GraphError)) return error;
  if (error.line !== undefined || !errorSourcesOf(error).length) return error;
  return withPlace(error, query, mapQuery(query, limits));
}

/** Locates an error from a mutation, which is either text or an object with the text of a `query`. */
export function locateInMutation(error: unknown, request: string | { query?: unknown }, limits: Limits): unknown {
  if (typeof request !== 'string') return locateInQuery(error, request?.query, limits);
  if (!(error instanceof GraphError) || error.column !== undefined) return error;
  if (error.line === undefined && !errorSourcesOf(error).length) return error;
  const map = mapOf((own) => parseMutationBlock(request, limits, undefined, own));
  return error.line === undefined ? withPlace(error, request, map) : withColumn(error, request, map);
}

function mapOf(parse: (map: SourceMap) => unknown): SourceMap {
  const map = new SourceMap();
  try {
    parse(map);
  } catch (error) {
    // An upsert's `$variables` are not given again, so parsing may fail. The map keeps what was read until then.
    if (!(error instanceof GraphError)) throw error;
  }
  return map;
}

function withPlace(error: GraphError, text: string, map: SourceMap): unknown {
  const at = positionOf(errorSourcesOf(error), map);
  if (at === undefined) return error;
  const { line, column } = new Scanner(text).place(at);
  return withLocation(error, `Line ${line}, column ${column}`, { line, column });
}

/** An error about a statement has its line already, and its message names the predicate or quotes the value. */
function withColumn(error: GraphError, text: string, map: SourceMap): GraphError {
  const { code, message, line } = error;
  const onLine = map.statements.filter((statement) => statement.line === line);
  const named = onLine.filter(({ predicate }) => message.startsWith(`Line ${line}, ${predicate}:`));
  const candidates = named.length ? named : onLine;
  const quoted = candidates.find(({ object }) =>
    object.kind === 'val' ? message.includes(`val(${object.name})`) : 'text' in object && quotes(message, object.text),
  );
  const statement = quoted ?? candidates.at(0);
  const at = statement && map.nodes.get(quoted || code === 'invalid-value' ? statement.object : statement);
  if (at === undefined) return error;
  return reworded(error, message, { column: new Scanner(text).place(at).column });
}

function positionOf(sources: readonly ErrorSource[], map: SourceMap): number | undefined {
  const [{ at, variable, definition, repeatedKey }] = sources;
  if (at !== undefined) return at;
  const enclosing = enclosingNodes(sources, map);
  const start = enclosing.map((node) => map.nodes.get(node)).find((position) => position !== undefined);
  if (variable !== undefined) {
    const positions = [...((definition === undefined ? map.uses : map.definitions).get(variable) ?? [])];
    positions.sort((a, b) => a - b);
    if (definition !== undefined) return positions[definition] ?? positions[0];
    return positions.find((position) => position >= (start ?? 0)) ?? start;
  }
  const repeat = repeatedKey === undefined ? undefined : secondField(enclosing[0] ?? {}, repeatedKey);
  return (repeat && map.nodes.get(repeat)) ?? start;
}

/**
 * The map's counterpart of the innermost blamed node, then the nodes around it. The tree that ran is a copy with its
 * `$variables` bound, so the two have their shape in common but not their nodes.
 */
function enclosingNodes(sources: readonly ErrorSource[], { query, conditions }: SourceMap): object[] {
  const trees = sources.find((source) => source.trees)?.trees;
  for (const { node } of sources) {
    // The executor makes some nodes of its own, which are in no tree.
    const found = node && counterparts(node, trees, { query, conditions } satisfies RequestTrees);
    if (found) return found;
  }
  return [];
}

function counterparts(target: object, ran: unknown, parsed: unknown): object[] | undefined {
  if (typeof ran !== 'object' || ran === null || ArrayBuffer.isView(ran)) return undefined;
  const own = typeof parsed === 'object' && parsed !== null ? [parsed as Record<string, unknown>] : [];
  if (ran === target) return own;
  for (const [key, member] of Object.entries(ran)) {
    const inner = counterparts(target, member, own.at(0)?.[key]);
    if (inner) return [...inner, ...own];
  }
  return undefined;
}

function secondField({ fields = [] }: { fields?: readonly Field[] }, key: string): Field | undefined {
  const second = fields.filter((field) => plainKey(field) === key).at(1);
  return second ?? fields.map((field) => ('fields' in field ? secondField(field, key) : undefined)).find(Boolean);
}

function plainKey(field: Field): string {
  if ('alias' in field && field.alias !== undefined) return field.alias;
  if (field.kind !== 'predicate' && field.kind !== 'count') return field.kind;
  const name = (field.reverse ? '~' : '') + field.predicate + (field.langs ? `@${field.langs.join(':')}` : '');
  return field.kind === 'count' ? `count(${name})` : name;
}
