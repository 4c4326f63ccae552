// Statements and mutation blocks as text that Dgraph reads: one statement to a line.

import { DATATYPES } from './datatypes.js';
import { bracket } from './escapes.js';
import type { Mutation, Nquad, NquadFacet, ObjectTerm } from './mutation-tree.js';
import { printFilter } from './print-call.js';
import type { Filter } from './tree.js';

export function printCondition(condition: Filter): string {
  return `@if(${printFilter(condition)})`;
}

/** Prints `{ delete {…} set {…} }`, after its condition if it has one. */
export function printMutation(mutation: Mutation): string {
  const sections = (['delete', 'set'] as const)
    .filter((section) => mutation[section].length)
    .map((section) => `${section} {\n${mutation[section].map(printNquad).join('')}}\n`);
  return `${mutation.condition ? `${printCondition(mutation.condition)} ` : ''}{\n${sections.join('')}}`;
}

function printNquad({ subject, predicate, object, lang, facets }: Nquad): string {
  const tag = lang === undefined ? '' : `@${lang}`;
  const tagsLiteral = object.kind === 'literal' && object.type === 'default';
  const verb = predicate === '*' ? '*' : bracket(tagsLiteral ? predicate : predicate + tag);
  const listed = facets ? ` (${facets.map(printFacet).join(', ')})` : '';
  return `${printTerm(subject)} ${verb} ${printTerm(object)}${tagsLiteral ? tag : ''}${listed} .\n`;
}

function printTerm(term: ObjectTerm): string {
  switch (term.kind) {
    case 'star':
      return '*';
    case 'iri':
      return term.name === '*' ? '*' : bracket(term.name);
    case 'blank':
      return /^\w+$/.test(term.name) ? `_:${term.name}` : bracket(`_:${term.name}`);
    case 'variable':
      return `uid(${term.name})`;
    case 'val':
      return `val(${term.name})`;
    case 'literal':
      return JSON.stringify(term.text) + (term.type in DATATYPES ? `^^<${DATATYPES[term.type]}>` : '');
  }
}

function printFacet({ key, text, type }: NquadFacet): string {
  return `${key}=${type === 'string' ? JSON.stringify(text) : text}`;
}
