// What each function takes. A function that is not listed parses as a predicate and values; the engine may know it.

import type { Argument } from './tree.js';

export interface ArgumentSpec {
  /** How messages show the argument. */
  readonly label: string;
  readonly kinds: readonly Argument['kind'][];
  readonly optional?: true;
}

const PREDICATE: ArgumentSpec = { label: 'predicate', kinds: ['predicate'] };
const PREDICATES: ArgumentSpec = { label: 'predicate or [predicates]', kinds: ['predicate', 'weighted'] };
const COMPARED: ArgumentSpec = {
  label: 'predicate, count(), val() or len()',
  kinds: ['predicate', 'count', 'val', 'len'],
};
const VALUE: ArgumentSpec = { label: 'value', kinds: ['literal', 'val'] };
const TEXT: ArgumentSpec = { label: '"text"', kinds: ['literal', 'val'] };
const SHAPE: ArgumentSpec = { label: 'coordinates', kinds: ['literal', 'val'] };
export const TARGET_SPEC: ArgumentSpec = { label: 'target', kinds: ['literal', 'vector', 'val', 'uids'] };

const number = (label: string): ArgumentSpec => ({ label, kinds: ['literal', 'val'] });

export function signatureOf(name: string): readonly ArgumentSpec[] | undefined {
  switch (name) {
    case 'eq':
      return [COMPARED, { label: 'value or [values]', kinds: ['literal', 'list', 'val'] }];
    case 'lt':
    case 'le':
    case 'gt':
    case 'ge':
      return [COMPARED, VALUE];
    case 'between':
      return [COMPARED, VALUE, VALUE];
    case 'has':
      return [PREDICATE];
    case 'type':
      return [{ label: 'Type', kinds: ['literal'] }];
    case 'uid':
      return [{ label: 'uids or variables', kinds: ['uids'] }];
    case 'fuse':
      return [{ label: 'variables', kinds: ['uids'] }];
    case 'uid_in':
      return [PREDICATE, { label: 'uid, [uids] or uid(variable)', kinds: ['uids'] }];
    case 'regexp':
      return [PREDICATE, { label: '/pattern/', kinds: ['regexp'] }];
    case 'allofterms':
    case 'anyofterms':
    case 'alloftext':
    case 'anyoftext':
    case 'ngram':
    case 'checkpwd':
    case 'highlight':
      return [PREDICATE, TEXT];
    case 'match':
      return [PREDICATE, TEXT, number('distance')];
    case 'phrase':
    case 'prefix':
    case 'bm25':
      return [PREDICATES, TEXT];
    case 'fuzzy':
      return [PREDICATES, TEXT, { ...number('edits'), optional: true }];
    case 'near':
      return [PREDICATE, SHAPE, number('metres')];
    case 'within':
    case 'contains':
    case 'intersects':
    case 'inbox':
      return [PREDICATE, SHAPE];
    case 'similar_to':
    case 'nearest':
      return [PREDICATE, number('k'), TARGET_SPEC];
    case 'distance':
      return [PREDICATE, TARGET_SPEC];
    default:
      return undefined;
  }
}

/** Functions that stand in a selection, and never in a filter. */
export const FIELD_FUNCTIONS: readonly string[] = ['checkpwd', 'highlight', 'distance'];
export const AGGREGATES = ['min', 'max', 'sum', 'avg'] as const;
export const COMPARISONS: readonly string[] = ['eq', 'lt', 'le', 'gt', 'ge'];

export const UNARY_FUNCTIONS: readonly string[] = ['floor', 'ceil', 'ln', 'exp', 'sqrt', 'since'];
export const BINARY_FUNCTIONS: readonly string[] = ['pow', 'logbase', 'min', 'max'];

/** How many operands a function of `math` takes, or 0 if there is no such function. */
export function mathArity(name: string): number {
  return UNARY_FUNCTIONS.includes(name) ? 1 : BINARY_FUNCTIONS.includes(name) ? 2 : name === 'cond' ? 3 : 0;
}

const OPERATORS = [['<', '>', '<=', '>=', '==', '!='], ['+'], ['-'], ['%'], ['dot'], ['*', '/']];

/** How tightly an operator of `math` binds, from 1; or 0 if there is no such operator. */
export function precedence(operator: string): number {
  return OPERATORS.findIndex((level) => level.includes(operator)) + 1;
}

/** What `$analyze` can measure. */
export const MEASURES = ['pageRank', 'components', 'strongComponents', 'communities'] as const;

/** The facet that holds the score of each edge under a ranking function. */
export const SCORE_FACET = '_score';

/** The units of a `Period`. */
export const PERIOD_UNITS = ['day', 'week', 'month', 'year'] as const;
