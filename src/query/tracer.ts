import type { Task } from '../base/task.js';
import type { Step } from '../contract/explanation.js';

/** A step that has begun. */
export interface OpenStep {
  /** Names the index that does the work. */
  readonly note: (index: string, details?: Readonly<Record<string, unknown>>) => void;
  end(uidsOut: number): void;
}

/** Collects the steps of `explain`. A step that repeats, as in a recursion or a scan, adds to its first entry. */
export class Tracer {
  /** The block and the edges down to the work in hand. */
  readonly path: string[] = [];
  private readonly entries = new Map<object, Map<string, Step>>();
  readonly steps: Step[] = [];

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
