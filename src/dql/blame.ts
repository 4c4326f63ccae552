// Trees hold no positions. Code that refuses a query notes here which part is at fault, and `locate.ts` finds that
// part in the text. So a query that succeeds pays nothing for the line and column of one that fails.

import { hasCode, type GraphError } from '../base/errors.js';
import type { Filter, Query } from './tree.js';

/** The parts of a request that hold functions and fields. */
export interface RequestTrees {
  readonly query?: Query | undefined;
  /** The `@if` of each mutation that has one. */
  readonly conditions?: readonly Filter[];
}

/** What is at fault. The code nearest to the fault adds the first entry, and its callers add what encloses it. */
export interface ErrorSource {
  /** A node of the tree. */
  readonly node?: object;
  /** A variable. Its first use is meant, unless `definition` gives the index of one of its definitions. */
  readonly variable?: string;
  readonly definition?: number;
  /** A key that two fields of one selection share. */
  readonly repeatedKey?: string;
  /** A position in the text. */
  readonly at?: number;
  /** The trees that the nodes are in. */
  readonly trees?: RequestTrees;
}

const sources = new WeakMap<GraphError, ErrorSource[]>();

/** Records what is at fault, and returns the error. Errors that a query's text cannot have caused are not recorded. */
export function blame<Thrown>(error: Thrown, source: ErrorSource): Thrown {
  if (hasCode(error, 'invalid-query', 'invalid-value', 'invalid-mutation', 'missing-index', 'syntax')) {
    sources.set(error, [...errorSourcesOf(error), source]);
  }
  return error;
}

/** Lists what was blamed for an error, from the innermost part to the outermost. */
export function errorSourcesOf(error: GraphError): readonly ErrorSource[] {
  return sources.get(error) ?? [];
}

/** True if the message quotes the value, whole or cut short. */
export function quotes(message: string, value: string): boolean {
  return message.includes(value.length > 40 ? JSON.stringify(value.slice(0, 40)).slice(0, -1) : JSON.stringify(value));
}
