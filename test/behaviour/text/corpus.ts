import { onTestFinished } from 'vitest';
import { open } from 'pocketgraph';

/** A database in memory that closes with the test. */
export async function database(schema, options = {}) {
  const db = await open({ name: 'text', storage: 'memory', ...options });
  onTestFinished(() => db.close());
  await db.alter(schema);
  return db;
}

/** One node for each text, in the predicate `p`, with uids from 1. */
export async function corpus(indexes, texts, lang = '') {
  const db = await database(`p: string @index(${indexes}) @lang .`);
  const p = lang ? `p@${lang}` : 'p';
  await db.mutate({ set: texts.map((text, i) => ({ uid: hex(i + 1), [p]: text })) });
  const ask = (func, field, text, options) =>
    db.query(`query q($t: string) { q(func: ${func}) { it: ${field} } }`, { $t: text }, options);
  return {
    db,
    /** The texts that a function finds, in the order of the answer. `more` follows the text in the call. */
    find: async (name, text, more = '', options = {}) =>
      (await ask(`${name}(${p}, $t${more})`, p, text, options)).q.map((node) => node.it),
    highlights: async (text, more = '') =>
      (await ask(`has(${p})`, `highlight(${p}, $t${more})`, text)).q.map((node) => node.it),
  };
}

export const hex = (uid) => `0x${uid.toString(16)}`;

export const marked = (text, ranges) => ranges.map(([start, end]) => text.slice(start, end));
