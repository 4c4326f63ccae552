// What the console's text is, and how each kind is checked, converted and run.

import { GraphError, type Database, type Explanation, type Query } from 'pocketgraph';
import { parseMutation, parseQuery, parseSchema, verifyQuery } from 'pocketgraph/dql';
import { messageOf, toJson } from '../format.js';

export type Kind = 'query' | 'tree' | 'mutation' | 'schema';

export interface Outcome {
  data: unknown;
  ms: number;
  steps?: Explanation['steps'];
  warnings: string[];
}

/** What is wrong with the text, and the offset in it if that is known. */
export interface Problem {
  message: string;
  at?: number;
}

export function kindOf(text: string): Kind {
  const opening = text.replace(/#.*/g, '').trimStart();
  if (/^\{\s*"/.test(opening)) return 'tree';
  if (/^(upsert\s*\{|\{\s*(set|delete)\s*\{)/.test(opening)) return 'mutation';
  return /^(type\s+\S+\s*\{|[^\s{(]+\s*:)/.test(opening) ? 'schema' : 'query';
}

export const toTree = (dql: string) => toJson(parseQuery(dql), 2);

export const toDql = (tree: string) => verifyQuery(JSON.parse(tree));

const PARSERS = { query: parseQuery, tree: toDql, mutation: parseMutation, schema: parseSchema };

/** Finds what can be found without the database. */
export function check(text: string): Problem | undefined {
  try {
    if (text.trim() !== '') PARSERS[kindOf(text)](text);
    return undefined;
  } catch (error) {
    return problemOf(error, text);
  }
}

export function problemOf(error: unknown, text: string): Problem {
  const message = messageOf(error);
  if (error instanceof GraphError && error.line !== undefined && kindOf(text) !== 'tree') {
    const before = text.split('\n', error.line - 1);
    return { message, at: before.reduce((at, line) => at + line.length + 1, (error.column ?? 1) - 1) };
  }
  const position = error instanceof SyntaxError ? /position (\d+)/.exec(message) : null;
  return { message, at: position ? Number(position[1]) : undefined };
}

export async function execute(db: Database, text: string, explain: boolean, signal: AbortSignal): Promise<Outcome> {
  const started = performance.now();
  const warnings: string[] = [];
  const kind = kindOf(text);
  const query = kind === 'tree' ? (JSON.parse(text) as Query) : text;
  if (explain) return { ...(await db.explain(query, undefined, { signal })), warnings };

  const run = {
    query: () => db.query(query, undefined, { signal, onWarning: (warning) => warnings.push(warning) }),
    mutation: () => db.mutate(text, { signal }),
    schema: () => db.alter(text, { signal }).then(() => db.query('schema {}')),
  };
  const data = await run[kind === 'tree' ? 'query' : kind]();
  return { data, ms: performance.now() - started, warnings };
}
