import { GraphError } from '../base/errors.js';
import { limitError } from '../base/limits.js';
import type { Task } from '../base/task.js';
import type { Graph } from '../graph/graph.js';
import type { Uids } from '../posting/uids.js';
import type { Tracer } from './tracer.js';
import { VariableTable } from './variables.js';

/** How many nodes or edges are handled between two readings of the clock. One reading costs as much as several nodes. */
const CLOCK_INTERVAL = 1024;

/** A query may hold this many values for each node that its answer may have, and always a million nodes' worth. */
export const VALUES_PER_NODE = 8;
const MIN_NODE_BUDGET = 1_000_000;

export interface OutputOptions {
  /** With `'bytes'`, a binary value is a `Uint8Array` in the answer. */
  readonly binary?: 'base64' | 'bytes';
  /** True under a scope, where no score or rank may depend on a node that the query has not reached. */
  readonly isScoped?: boolean;
}

/** The state that all the steps of one running query share. */
export class QueryContext {
  readonly task: Task;
  readonly variables = new VariableTable();
  warnings: string[] | undefined;
  /** The variables that decide which edges the running block follows. Set only if it reads variables of its own. */
  controlVariables: ReadonlySet<string> | undefined;
  private sets: Map<object, Uids> | undefined;
  private work = 0;
  private valueCount = 0;

  constructor(
    readonly graph: Graph,
    readonly tracer?: Tracer,
    readonly options: OutputOptions = {},
  ) {
    this.task = graph.task;
  }

  readonly warn = (message: string): void => {
    this.warnings ??= [];
    if (!this.warnings.includes(message)) this.warnings.push(message);
  };

  /** Keeps the nodes that a node of the query stands for, since a filter is bound again for each level. */
  keep(node: object, uids: Uids): Uids {
    (this.sets ??= new Map()).set(node, uids);
    return uids;
  }

  kept(node: object): Uids | undefined {
    return this.sets?.get(node);
  }

  /** Counts values that are about to be kept until the query ends, and refuses before they fill the memory. */
  countValues(values: number): void {
    const { limits } = this.task;
    if ((this.valueCount += values) > Math.max(limits.resultSize, MIN_NODE_BUDGET) * VALUES_PER_NODE) {
      throw limitError(limits, 'resultSize', 'The query selects too many values');
    }
  }

  /** Counts work done, in nodes or edges. When it returns true, the caller does `await context.task.yield()`. */
  shouldYield(work: number): boolean {
    if ((this.work += work) < CLOCK_INTERVAL) return false;
    this.work = 0;
    return this.task.shouldYield;
  }

  /** Maps the items, and yields between two of them when the time slice is over. */
  async map<Item, Result>(items: readonly Item[], change: (item: Item, at: number) => Result): Promise<Result[]> {
    const results: Result[] = [];
    for (let at = 0; at < items.length; at++) {
      results.push(change(items[at], at));
      if (this.shouldYield(1)) await this.task.yield();
    }
    return results;
  }
}

export function invalidQuery(message: string): GraphError {
  return new GraphError('invalid-query', message);
}
