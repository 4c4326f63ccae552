import { GraphError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { Graph } from '../graph/graph.js';
import type { Tracer } from './tracer.js';
import { Variables } from './variables.js';

/** Nodes or edges handled between two looks at the clock, which costs as much as several of them. */
const CLOCK_INTERVAL = 1024;

/** What all the parts of one running query share. */
export class Context {
  readonly task: Task;
  readonly variables = new Variables();
  warnings: string[] | undefined;
  private work = 0;

  constructor(
    readonly graph: Graph,
    readonly tracer?: Tracer,
  ) {
    this.task = graph.task;
  }

  readonly warn = (message: string): void => {
    this.warnings ??= [];
    if (!this.warnings.includes(message)) this.warnings.push(message);
  };

  /** Counts work done, in nodes or edges. When this is true, the caller does `await context.task.pause()`. */
  due(work: number): boolean {
    if ((this.work += work) < CLOCK_INTERVAL) return false;
    this.work = 0;
    return this.task.due;
  }
}

export function invalidQuery(message: string): GraphError {
  return new GraphError('invalid-query', message);
}
