import type { Task } from '../base/task.js';
import type { IndexSuggestion, PlanOperator, Step } from '../contract/explanation.js';

/** A step that has begun. */
export interface OpenStep {
  /** Names the index that does the work. */
  readonly note: (index: string, details?: Readonly<Record<string, unknown>>) => void;
  end(uidsOut: number): void;
}

/** An operator of a plan that is running. */
export interface OpenOperator {
  /** Counts rows that it has given. */
  add(rows: number): void;
}

/** Collects the plan and the steps of `explain`. A step that repeats, as in a recursion or a scan, adds to its first entry. */
export class Tracer {
  /** The block and the edges down to the work in hand. */
  readonly path: string[] = [];
  private readonly entries = new Map<object, Map<string, Step>>();
  private readonly operators = new Map<object, Map<string, PlanOperator>>();
  private readonly suggested = new Map<object, IndexSuggestion>();
  readonly steps: Step[] = [];
  readonly plan: PlanOperator[] = [];

  constructor(private readonly task: Task) {}

  /** `source` is the part of the query that the step belongs to. */
  begin(source: object, action: string, uidsIn?: number): OpenStep {
    const { blocksUsed, blocksLoaded } = this.task;
    const step = this.entry(source, action);
    if (uidsIn !== undefined) step.uidsIn = (step.uidsIn ?? 0) + uidsIn;
    const start = performance.now();
    return {
      note(index, details) {
        step.index = index;
        if (details) step.details = { ...step.details, ...details };
      },
      end: (uidsOut) => {
        step.uidsOut += uidsOut;
        step.blocks += this.task.blocksUsed - blocksUsed;
        step.blocksLoaded += this.task.blocksLoaded - blocksLoaded;
        step.ms += performance.now() - start;
      },
    };
  }

  /** An operator that runs again, as for each parent of an edge, adds to its first entry. */
  operator(
    source: object,
    operator: PlanOperator['operator'],
    on: string,
    estimate?: number,
    index?: string,
  ): OpenOperator {
    const known = this.operators.get(source) ?? new Map<string, PlanOperator>();
    const key = JSON.stringify([operator, on, index]);
    const entry = known.get(key) ?? { path: this.path.join('.'), operator, on, ...(index && { index }), rows: 0 };
    if (!known.has(key)) this.plan.push(entry);
    this.operators.set(source, known.set(key, entry));
    if (estimate !== undefined && estimate < Infinity)
      entry.estimatedRows = (entry.estimatedRows ?? 0) + Math.round(estimate);
    return { add: (rows) => void (entry.rows += rows) };
  }

  suggest(source: object, suggestion: Omit<IndexSuggestion, 'path'>): void {
    this.suggested.set(source, { path: this.path.join('.'), ...suggestion });
  }

  get suggestions(): IndexSuggestion[] {
    return [...this.suggested.values()];
  }

  private entry(source: object, action: string): Step {
    const byAction = this.entries.get(source) ?? new Map<string, Step>();
    let step = byAction.get(action);
    if (!step) {
      step = { path: this.path.join('.'), action, uidsOut: 0, blocks: 0, blocksLoaded: 0, ms: 0 };
      this.entries.set(source, byAction.set(action, step));
      this.steps.push(step);
    }
    return step;
  }
}
