import type { Nquad } from './mutation-tree.js';
import type { Filter, Query } from './tree.js';

/** Where the parts of a request stand in its text. The parser fills one only when it is asked to. */
export class SourceMap {
  /** The trees as parsed, with placeholders for their `$variables`. */
  query: Query | undefined;
  readonly conditions: Filter[] = [];
  readonly statements: Nquad[] = [];
  /** Where each node's own word starts, after any alias. */
  readonly nodes = new Map<object, number>();
  /** The positions of each variable's name. They are sets because the parser reads some text twice. */
  readonly uses = new Map<string, Set<number>>();
  readonly definitions = new Map<string, Set<number>>();

  addVariable(role: 'uses' | 'definitions', name: string, at: number): void {
    this[role].set(name, (this[role].get(name) ?? new Set<number>()).add(at));
  }
}
