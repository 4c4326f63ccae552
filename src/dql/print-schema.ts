// Schema text that `parseSchema` and Dgraph both read back.

import { bracket } from './escapes.js';
import { WORD } from './print-call.js';
import type { IndexSchema, PredicateSchema, Schema, TypeSchema } from './schema-tree.js';

const FLAGS = ['reverse', 'count', 'lang', 'upsert', 'unique', 'noConflict'] as const;

export function printSchema({ predicates, types }: Schema): string {
  return [...predicates.map(printPredicate), ...types.map(printType)].map((entry) => `${entry}\n`).join('');
}

/** One line, such as `title: string @index(term) .` */
export function printPredicate(predicate: PredicateSchema): string {
  const { name, type, list, indexes } = predicate;
  const index = indexes?.length ? ` @index(${indexes.map(printIndex).join(', ')})` : '';
  const flags = FLAGS.filter((flag) => predicate[flag]).map((flag) => ` @${flag.toLowerCase()}`);
  return `${printName(name)}: ${list ? `[${type}]` : type}${index}${flags.join('')} .`;
}

function printIndex({ name, options = {} }: IndexSchema): string {
  const entries = Object.entries(options).map(
    ([key, value]) => `${WORD.test(key) ? key : JSON.stringify(key)}: ${JSON.stringify(value)}`,
  );
  return entries.length ? `${printName(name)}(${entries.join(', ')})` : printName(name);
}

function printType({ name, fields }: TypeSchema): string {
  return `type ${printName(name)} {\n${fields.map((field) => `  ${printName(field)}\n`).join('')}}`;
}

function printName(name: string): string {
  return WORD.test(name) ? name : bracket(name);
}
