import { isText } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import type { Column, Index } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { analyzerFor, type Analyzer, type TextKind } from './analysis/analyzer.js';

/** Ranking is better on stems; phrases, prefixes and typos are better on words as they are. */
export const STEMS_FIRST: readonly TextKind[] = ['fulltext', 'word'];
export const WORDS_FIRST: readonly TextKind[] = ['word', 'fulltext'];

export function analyzerOf(index: Index): Analyzer {
  return analyzerFor(index.kind.name as TextKind, index.options, index.column.lang, index.column.task.parts);
}

/** The first of these kinds of index that the column has. */
export function findIndex(column: Column, kinds: readonly TextKind[]): Index | undefined {
  for (const kind of kinds) {
    const index = column.index(kind);
    if (index) return index;
  }
  return undefined;
}

export function requireTextIndex(caller: string, column: Column, kinds: readonly TextKind[]): Index {
  const index = findIndex(column, kinds);
  if (index) return index;
  throw missingIndex(caller, column.predicate, kinds[0]);
}

export function stringOf(value: Value): string {
  return isText(value) ? value.value : '';
}
