// schema    := {["[" namespace "]"] (predicate | type)}
// predicate := name ":" (scalar | "[" scalar "]") {directive} "."
// type      := "type" name {"@" ("key" | "id" | "index" | "unique") "(" name {"," name} ")"} "{" {name} "}"

import type { Mutable } from '../base/mutable.js';
import { alternatives, excerpt } from '../base/wording.js';
import { declarationProblem, predicateNameProblem, typeProblem } from './check-schema.js';
import { requireText, Scanner } from './scanner.js';
import type { IndexSchema, PredicateSchema, ScalarType, Schema, TypeSchema } from './schema-tree.js';

const SCALARS: readonly ScalarType[] = [
  'string',
  'int',
  'float',
  'bool',
  'datetime',
  'uid',
  'geo',
  'float32vector',
  'bigfloat',
  'password',
  'binary',
  'default',
];
const DIRECTIVES = [
  'index',
  'reverse',
  'count',
  'lang',
  'upsert',
  'unique',
  'noconflict',
  'collate',
  'json',
  'oneof',
  'ondelete',
  'acyclic',
] as const;
const TYPE_DIRECTIVES = ['key', 'id', 'index', 'unique'] as const;
const WHOLE_NUMBER = /-?\d+/y;
const NAMESPACE = /\[\s*(?:0x[\da-f]+|\d+)\s*\]/iy;

/**
 * Parses schema text into plain JSON, and refuses declarations that contradict themselves.
 * Dgraph's own `dgraph.*` entries, which its exports list, come back like any other.
 */
export function parseSchema(text: string): Schema {
  requireText(text, 'A schema');
  const scanner = new Scanner(text);
  const predicates = new Map<string, PredicateSchema>();
  const types = new Map<string, TypeSchema>();
  while (scanner.peek()) {
    scanner.match(NAMESPACE);
    const start = scanner.skip();
    const isType = scanner.attempt(() => scanner.word() === 'type' && scanner.peek() !== ':');
    if (isType) add(scanner, start, types, parseType(scanner));
    else add(scanner, start, predicates, parsePredicate(scanner));
    const end = scanner.at;
    if (scanner.peek() && scanner.at === end) scanner.fail('a space or a new line after the declaration');
  }
  return { predicates: [...predicates.values()], types: [...types.values()] };
}

function add<T extends { name: string }>(scanner: Scanner, at: number, declared: Map<string, T>, entry: T): void {
  if (declared.has(entry.name)) scanner.refuse(`${entry.name} is declared twice.`, at, 'invalid-schema');
  declared.set(entry.name, entry);
}

function parsePredicate(scanner: Scanner): PredicateSchema {
  const start = scanner.skip();
  const name = scanner.name('a declaration such as "name: string ." or "type Person { name }"');
  const misspelt = predicateNameProblem(name);
  if (misspelt) scanner.refuse(`${excerpt(name)} cannot name a predicate: ${misspelt}.`, start, 'invalid-schema');
  scanner.expect(':', '":" and a type');
  const list = scanner.accept('[');
  const predicate: Mutable<PredicateSchema> = { name, type: parseScalar(scanner) };
  if (list) {
    scanner.expect(']');
    predicate.list = true;
  }
  while (scanner.accept('@')) parseDirective(scanner, predicate);
  scanner.expect('.', 'a directive, or "." to end the declaration');
  const problem = declarationProblem(predicate);
  if (problem) scanner.refuse(`${name}: ${problem}`, start, 'invalid-schema');
  if (predicate.unique) predicate.upsert = true;
  if (predicate.onDelete) predicate.reverse = true;
  return predicate;
}

/** A dot is part of a word, so the one that ends a declaration needs a space before it. */
function checkNoDot(scanner: Scanner): void {
  const start = scanner.skip();
  const word = scanner.lookAhead(() => scanner.word());
  if (word?.endsWith('.')) scanner.fail('a space before the final "."', start + word.length - 1);
}

function parseScalar(scanner: Scanner): ScalarType {
  checkNoDot(scanner);
  const start = scanner.at;
  const word = scanner.word()?.toLowerCase();
  return SCALARS.find((type) => type === word) ?? scanner.fail(`a type: ${alternatives(SCALARS)}`, start);
}

function parseDirective(scanner: Scanner, predicate: Mutable<PredicateSchema>): void {
  checkNoDot(scanner);
  const directive = scanner.oneOf(DIRECTIVES);
  const open = (given: unknown, example: string) => {
    if (given) scanner.refuse(`@${directive} is given twice. List all in one.`, scanner.at, 'invalid-schema');
    scanner.expect('(', `"(" and ${example}`);
  };
  if (directive === 'index') {
    open(predicate.indexes, 'the kind of index, as in @index(exact)');
    predicate.indexes = scanner.list(')', () => parseIndex(scanner));
  } else if (directive === 'oneof') {
    open(predicate.oneOf, 'the values, as in @oneof("todo", "done")');
    predicate.oneOf = scanner.list(')', () => parseChoice(scanner));
  } else if (directive === 'ondelete') {
    open(predicate.onDelete, 'cascade or restrict');
    predicate.onDelete = scanner.oneOf(['cascade', 'restrict']);
    scanner.expect(')');
  } else predicate[directive === 'noconflict' ? 'noConflict' : directive] = true;
}

function parseChoice(scanner: Scanner): string {
  if (scanner.peek() === '"') return scanner.quoted();
  return scanner.match(WHOLE_NUMBER) ?? scanner.fail('a quoted string or a whole number');
}

function parseIndex(scanner: Scanner): IndexSchema {
  const name = scanner.word()?.toLowerCase() ?? scanner.fail('a kind of index, such as exact');
  if (!scanner.accept('(') || scanner.accept(')')) return { name };
  const options = new Map<string, string>();
  scanner.list(')', () => {
    const start = scanner.skip();
    const key = scanner.peek() === '"' ? scanner.quoted() : (scanner.word() ?? scanner.fail('the name of an option'));
    if (options.has(key)) scanner.refuse(`the option ${key} is given twice.`, start, 'invalid-schema');
    scanner.expect(':');
    options.set(key, scanner.peek() === '"' ? scanner.quoted() : scanner.fail('the value of the option, in quotes'));
  });
  return { name, options: Object.fromEntries(options) };
}

function parseType(scanner: Scanner): TypeSchema {
  const typeStart = scanner.skip();
  const name = scanner.name('the name of the type');
  const type: Mutable<TypeSchema> = { name, fields: [] };
  while (scanner.accept('@')) parseTypeDirective(scanner, type);
  const fields = new Set<string>();
  scanner.expect('{');
  while (!scanner.accept('}')) {
    const start = scanner.at;
    const field = (scanner.accept('~') ? '~' : '') + scanner.name('a predicate or "}"');
    if (fields.has(field)) scanner.refuse(`the type ${name} lists ${field} twice.`, start, 'invalid-schema');
    fields.add(field);
    if (scanner.accept(':')) skipFieldType(scanner);
    scanner.accept(',');
  }
  type.fields = [...fields];
  const problem = typeProblem(type);
  if (problem) scanner.refuse(`type ${name}: ${problem}`, typeStart, 'invalid-schema');
  return type;
}

function parseTypeDirective(scanner: Scanner, type: Mutable<TypeSchema>): void {
  const start = scanner.skip();
  const directive = scanner.oneOf(TYPE_DIRECTIVES);
  scanner.expect('(', '"(" and a predicate');
  if (directive === 'index' || directive === 'unique') {
    const fields = scanner.list(')', () => scanner.name('a predicate'));
    type.indexes = [...(type.indexes ?? []), directive === 'unique' ? { fields, unique: true } : { fields }];
    return;
  }
  if (type.key) scanner.refuse(`the type ${type.name} can have only one key.`, start, 'invalid-schema');
  const field = scanner.name('a predicate');
  scanner.expect(')', '")" after one predicate');
  type.key = directive === 'id' ? { field, generated: true } : { field };
}

/** Skips the type in the older form `field: [T!]!`. */
function skipFieldType(scanner: Scanner): void {
  const list = scanner.accept('[');
  scanner.name('a type');
  scanner.accept('!');
  if (list) scanner.expect(']');
  scanner.accept('!');
}
