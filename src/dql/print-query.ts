// Blocks and fields as DQL text.

import { GraphError } from '../base/errors.js';
import {
  noSpelling,
  printCall,
  printExpression,
  printFilter,
  printName,
  printNode,
  printSource,
} from './print-call.js';
import type {
  Block,
  FacetField,
  Field,
  Named,
  OrderKey,
  PredicateField,
  Query,
  SchemaQuery,
  Selection,
} from './tree.js';

/** Prints a tree that is known to be valid, and has been lowered. */
export function printTree(query: Query): string {
  if (query.kind === 'schema') return printSchemaQuery(query);
  const vectors: string[] = [];
  const blocks = query.blocks.map((block) => `  ${printBlock(block, vectors)}\n`).join('');
  const declarations = vectors.map((vector, i) => `$v${i + 1}: float32vector = ${JSON.stringify(vector)}`);
  return `${vectors.length ? `query q(${declarations.join(', ')}) ` : ''}{\n${blocks}}`;
}

function printSchemaQuery({ predicates, types, fields = [] }: SchemaQuery): string {
  const names = predicates ?? types;
  const choice = names ? `(${predicates ? 'pred' : 'type'}: [${names.map(printName).join(', ')}])` : '';
  const selected = fields.map((field) => (field === 'count' ? field : printName(field)));
  return `schema${choice} {${fields.length ? ` ${selected.join(' ')} ` : ''}}`;
}

function printBlock(block: Block, vectors: string[]): string {
  const { func, shortest, question, recurse } = block;
  if (question) noSpelling(`This ${question.kind} query`);
  if (block.spread ?? block.distinct) noSpelling(block.spread ? 'spread' : 'distinct');
  if (block.groups) noSpelling('An order, a page or a selection of groups');
  if (shortest?.alias) noSpelling('A path inside $all');
  const path = shortest && {
    from: printNode(shortest.from),
    to: printNode(shortest.to),
    numpaths: shortest.numPaths,
    depth: shortest.depth,
    maxhops: shortest.maxHops,
    minweight: shortest.minWeight,
    maxweight: shortest.maxWeight,
    maxfrontiersize: shortest.maxFrontierSize,
  };
  const args = [...pairs({ func: func && printCall(func), ...path }), ...pageArguments(block)];
  return (
    `${printNames(block)}${printName(block.name)}(${args.join(', ')})` +
    printDirectives(block) +
    (recurse ? ` @recurse${enclose(pairs(recurse))}` : '') +
    (block.ignoreReflex ? ' @ignorereflex' : '') +
    printFields(block.fields, '  ', vectors)
  );
}

/** Indenting stops at this depth, or the text of a deep tree would be mostly spaces. */
const MAX_INDENT = 32;

function printFields(fields: readonly Field[] | undefined, indent: string, vectors: string[]): string {
  if (!fields) return '';
  const inner = indent.length < MAX_INDENT ? `${indent}  ` : indent;
  const lines = fields.map((field) => {
    const below = 'fields' in field ? printFields(field.fields, inner, vectors) : '';
    return `${inner}${field.kind === 'expand' ? '' : printNames(field)}${printItem(field, vectors)}${below}\n`;
  });
  return ` {\n${lines.join('')}${indent}}`;
}

function printItem(field: Field, vectors: string[]): string {
  switch (field.kind) {
    case 'predicate':
      return printEdge(field);
    case 'count':
      return `count(${printEdge(field)})`;
    case 'uid':
      return 'uid';
    case 'countUid':
      return 'count(uid)';
    case 'val':
      return printVal(field.variable);
    case 'aggregate':
      return `${field.name}(${field.of.kind === 'val' ? printVal(field.of.variable) : printSource(field.of)})`;
    case 'math':
      return `math(${printExpression(field.expression, vectors)})`;
    case 'call':
      return printCall(field);
    case 'edgeAggregate':
      return noSpelling('An aggregate of a facet');
    case 'recursion':
      return noSpelling('A recursion that expands each node once');
    case 'pending':
      return noSpelling('$pending');
    case 'expand': {
      const what = field.variable ? printVal(field.variable) : (field.types?.map(printName).join(', ') ?? '_all_');
      return `expand(${what})${printDirectives(field)}`;
    }
  }
}

function printEdge(field: Omit<PredicateField, 'kind'>): string {
  const { facets, facetFilter } = field;
  if (field.func) noSpelling('The search of an edge');
  return (
    printSource(field) +
    enclose(pageArguments(field)) +
    (facetFilter ? ` @facets(${printFilter(facetFilter)})` : '') +
    (facets ? ` @facets${facets === true ? '' : enclose(facets.map(printFacet))}` : '') +
    printDirectives(field)
  );
}

function printFacet(facet: FacetField): string {
  return `${facet.order ? `order${facet.order}: ` : ''}${printNames(facet)}${printName(facet.key)}`;
}

function printDirectives({ filter, cascade, normalize, groupBy }: Selection): string {
  if (groupBy?.some(({ via }) => via)) noSpelling('A group by a path');
  if (groupBy?.some(({ period }) => period)) noSpelling('A group by a day, week, month or year');
  return (
    (filter ? ` @filter(${printFilter(filter)})` : '') +
    (cascade ? ` @cascade${cascade === true ? '' : enclose(cascade.map(printName))}` : '') +
    (normalize ? ' @normalize' : '') +
    (groupBy ? ` @groupby${enclose(groupBy.map((key) => printNames(key) + printSource(key)))}` : '')
  );
}

function pageArguments({ order = [], first, offset, after }: Selection): string[] {
  return [...order.map(printOrder), ...pairs({ first, offset, after })];
}

function printOrder(order: OrderKey): string {
  if (order.kind === 'computed') noSpelling('An order by a computed value');
  if (order.kind === 'value' || order.kind === 'count') {
    const what = 'a boolean, a locale, a field of a related node, or a count beside other keys';
    throw new GraphError(
      'unsupported',
      `DQL cannot sort by ${order.predicate} in this way: it has no order by ${what}.`,
    );
  }
  const key =
    order.kind === 'val' ? printVal(order.variable) : printName(order.predicate) + (order.lang ? `@${order.lang}` : '');
  return `order${order.descending ? 'desc' : 'asc'}: ${key}`;
}

function printNames({ alias, as }: Named): string {
  return (alias === undefined ? '' : `${printName(alias)}: `) + (as === undefined ? '' : `${printName(as)} as `);
}

function printVal(variable: string): string {
  return `val(${printName(variable)})`;
}

function pairs(values: Readonly<Record<string, string | number | boolean | undefined>>): string[] {
  return Object.entries(values).flatMap(([key, value]) => (value === undefined ? [] : [`${key}: ${value}`]));
}

function enclose(items: readonly string[]): string {
  return items.length ? `(${items.join(', ')})` : '';
}
