import { GraphError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { CallOptions } from '../contract/service.js';
import type { Core } from './core.js';

/** Refuses the calls that a closed or read-only handle cannot make, and knows which work closing has to wait for. */
export class CallTracker {
  private readonly cancelledOnClose = new Set<Task>();
  private readonly unfinished = new Set<Promise<unknown>>();
  private closedBy: GraphError | undefined;

  constructor(
    private readonly core: Core,
    private readonly readOnly: boolean,
  ) {}

  checkOpen(): Core {
    if (this.closedBy) throw this.closedBy;
    return this.core;
  }

  checkWritable(): void {
    this.checkOpen();
    if (this.readOnly) throw new GraphError('read-only', 'This handle was opened with readOnly, and cannot write.');
    if (this.core.journal.refusal) throw this.core.journal.refusal;
  }

  /** A task for a short call, which closing does not wait for. */
  task(signal?: AbortSignal): Task {
    return this.checkOpen().task(signal);
  }

  /** Runs a write that closing lets finish. */
  async longWrite<T>(options: CallOptions | undefined, work: (task: Task) => Promise<T>): Promise<T> {
    this.checkWritable();
    return this.longTask(options, work, 'finish');
  }

  /** Runs work that closing waits for. With `'stop'`, closing cancels the task first. */
  async longTask<T>(
    options: CallOptions | undefined,
    work: (task: Task) => Promise<T>,
    onClose: 'finish' | 'stop',
  ): Promise<T> {
    const task = this.task(options?.signal);
    const running = work(task);
    if (onClose === 'stop') this.cancelledOnClose.add(task);
    this.unfinished.add(running);
    try {
      return await running;
    } finally {
      this.cancelledOnClose.delete(task);
      this.unfinished.delete(running);
    }
  }

  /** Runs work that no call is waiting for. A failure reaches the app as an `error` event. */
  inBackground(work: () => Promise<unknown>): void {
    if (this.closedBy) return;
    const running = work().catch((error: unknown) => this.core.report(error));
    this.unfinished.add(running);
    void running.then(() => this.unfinished.delete(running));
  }

  /** Makes every later call fail with `reason`, and cancels the tasks that were started with `'stop'`. */
  close(reason: GraphError): void {
    this.closedBy = reason;
    for (const task of this.cancelledOnClose) task.cancel(reason);
  }

  /** Resolves when no long task or background work is left. */
  async drained(): Promise<void> {
    while (this.unfinished.size) await Promise.allSettled(this.unfinished);
  }
}
