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

/** What is at fault. The code nearest to the fault speaks first, and its callers add what encloses it. */
export interface ErrorSource {
  /** A node of the tree. */
  readonly node?: object;
  /** A variable, at its first use unless `definition` tells which of its definitions is meant, from 0. */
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

/** Gives the error back. One that the text of a query cannot have caused is not noted. */
export function blame<Thrown>(error: Thrown, source: ErrorSource): Thrown {
  if (hasCode(error, 'invalid-query', 'invalid-value', 'invalid-mutation', 'missing-index', 'syntax')) {
    sources.set(error, [...errorSourcesOf(error), source]);
  }
  return error;
}

/** From the innermost to the outermost. */
export function errorSourcesOf(error: GraphError): readonly ErrorSource[] {
  return sources.get(error) ?? [];
}

/** Whether a message shows the value, which it may have cut short. */
export function quotes(message: string, value: string): boolean {
  return message.includes(value.length > 40 ? JSON.stringify(value.slice(0, 40)).slice(0, -1) : JSON.stringify(value));
}
