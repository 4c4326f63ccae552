// What the console's text is, and how each kind is checked, converted and run.

import { GraphError } from '../../src/base/errors.js';
import type { Database, Explanation, Query } from '../../src/index.js';
import { parseMutation, parseQuery, parseSchema, verifyQuery } from '../../src/dql.js';
import { messageOf, toJson } from '../format.js';
import { describeWrite } from './written.js';

export type Kind = 'query' | 'tree' | 'mutation' | 'schema';

export interface Outcome {
  /** What happened, in words, where the data does not say it. */
  summary?: string;
  data?: unknown;
  /** Whether `data` describes the schema. */
  isSchema?: boolean;
  ms?: number;
  explanation?: Explanation;
  warnings?: string[];
}

/** What is wrong with the text, and the offset in it if that is known. */
export interface Problem {
  message: string;
  at?: number;
}

/** The text from its first word that is not in a comment. */
const openingOf = (text: string) => text.replace(/#.*/g, '').trimStart();

export const isBlank = (text: string) => openingOf(text) === '';

export const isQuery = (text: string) => ['query', 'tree'].includes(kindOf(text));

export function kindOf(text: string): Kind {
  const opening = openingOf(text);
  if (/^\{\s*"/.test(opening)) return 'tree';
  if (/^(upsert\s*\{|\{\s*(set|delete)\s*\{)/.test(opening)) return 'mutation';
  return /^(type\s+\S+\s*\{|[^\s{(]+\s*:)/.test(opening) ? 'schema' : 'query';
}

export const toTree = (dql: string) => toJson(parseQuery(dql), 2);

const toDql = (tree: string) => verifyQuery(JSON.parse(tree));

/** Gives `source` back as it was written. If the tree has been edited since, only its comments can be kept. */
export function backToDql(tree: string, source: string | undefined): string {
  const dql = toDql(tree);
  if (source === undefined) return dql;
  if (dql === toDql(toTree(source))) return source;
  // Strings and bracketed names are matched too, so that a # inside one starts no comment.
  const pieces = source.match(/"(?:[^"\\]|\\.)*"|<[^\s<>]*>|#.*/g) ?? [];
  return [...pieces.filter((piece) => piece.startsWith('#')), dql].join('\n');
}

const PARSERS = { query: parseQuery, tree: toDql, mutation: parseMutation, schema: parseSchema };

const NO_JSON_MUTATIONS =
  'The console takes mutations as N-Quads, such as { set { _:a <name> "Ada" . } }. JSON has to be imported.';

/** Finds what can be found without the database. */
export function check(text: string): Problem | undefined {
  if (/^\{\s*"(set|delete)"/.test(openingOf(text))) return { message: NO_JSON_MUTATIONS };
  try {
    if (!isBlank(text)) PARSERS[kindOf(text)](text);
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
  if (isBlank(text)) return { summary: 'There is nothing to run. Type a query, or choose an example.' };
  const kind = kindOf(text);
  const query = kind === 'tree' ? (JSON.parse(text) as Query) : text;
  const isSchema = isQuery(text) && (typeof query === 'string' ? parseQuery(query) : query).kind === 'schema';
  if (explain) {
    const explanation = await db.explain(query, undefined, { signal });
    return { data: explanation.data, ms: explanation.ms, explanation, isSchema };
  }

  const run = {
    async query(): Promise<Outcome> {
      const warnings: string[] = [];
      const data = await db.query(query, undefined, { signal, onWarning: (warning) => warnings.push(warning) });
      return { data, warnings, isSchema };
    },
    async mutation(): Promise<Outcome> {
      // A Dgraph server does not say what a write changed.
      if (db.storage === 'remote') return { summary: 'Applied.', data: await db.mutate(text, { signal }) };
      const result = await db.mutate(text, { signal, returnChanges: true });
      return { ...describeWrite(result), warnings: result.warnings };
    },
    async schema(): Promise<Outcome> {
      await db.alter(text, { signal });
      return { summary: 'Applied. This is the schema now.', data: await db.query('schema {}'), isSchema: true };
    },
  };
  const started = performance.now();
  const outcome = await run[kind === 'tree' ? 'query' : kind]();
  return { ...outcome, ms: performance.now() - started };
}
