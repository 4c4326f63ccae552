// Schema text that `parseSchema` and Dgraph both read back.

import { bracket } from './escapes.js';
import { WORD } from './print-call.js';
import type { CompoundIndexSchema, IndexSchema, PredicateSchema, Schema, TypeSchema } from './schema-tree.js';

const FLAGS = ['reverse', 'count', 'lang', 'upsert', 'unique', 'noConflict', 'collate', 'json', 'acyclic'] as const;

export function printSchema({ predicates, types }: Schema): string {
  return [...predicates.map(printPredicate), ...types.map(printType)].map((entry) => `${entry}\n`).join('');
}

/** One line, such as `title: string @index(term) .` */
export function printPredicate(predicate: PredicateSchema): string {
  const { name, type, list, indexes, oneOf, onDelete } = predicate;
  const index = indexes?.length ? ` @index(${indexes.map(printIndex).join(', ')})` : '';
  const flags = FLAGS.filter((flag) => predicate[flag]).map((flag) => ` @${flag.toLowerCase()}`);
  if (oneOf) flags.push(` @oneof(${oneOf.map((text) => (type === 'int' ? text : JSON.stringify(text))).join(', ')})`);
  if (onDelete) flags.push(` @ondelete(${onDelete})`);
  return `${printName(name)}: ${list ? `[${type}]` : type}${index}${flags.join('')} .`;
}

function printIndex({ name, options = {} }: IndexSchema): string {
  const entries = Object.entries(options).map(
    ([key, value]) => `${WORD.test(key) ? key : JSON.stringify(key)}: ${JSON.stringify(value)}`,
  );
  return entries.length ? `${printName(name)}(${entries.join(', ')})` : printName(name);
}

export function printType({ name, fields, key, indexes = [] }: TypeSchema): string {
  const head = [`type ${printName(name)}`, ...indexes.map(printCompoundIndex)];
  if (key) head.splice(1, 0, `@${key.generated ? 'id' : 'key'}(${printName(key.field)})`);
  return `${head.join(' ')} {\n${fields.map((field) => `  ${printName(field)}\n`).join('')}}`;
}

/** Such as `@unique(project, number)`. */
export function printCompoundIndex({ fields, unique }: CompoundIndexSchema): string {
  return `@${unique ? 'unique' : 'index'}(${fields.map(printName).join(', ')})`;
}

function printName(name: string): string {
  return WORD.test(name) ? name : bracket(name);
}
