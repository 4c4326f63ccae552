import { GraphError } from '../../base/errors.js';
import type { LiveListener, LiveRequest } from '../../contract/service.js';
import type { Transition } from '../../journal/version.js';
import type { Core } from '../core.js';
import { LiveQueryRunner } from './live-query.js';
import { WakeIndex } from './wake-index.js';

/** The live queries of one handle. */
export class LiveQueries {
  private readonly byId = new Map<number, LiveQueryRunner>();
  private readonly index = new WakeIndex<LiveQueryRunner>();

  constructor(private readonly core: Core) {
    core.journal.transitions.add((transition) => this.wake(transition));
  }

  /** Returns the function that ends the query. */
  start(request: LiveRequest, listener: LiveListener): () => void {
    const runner = new LiveQueryRunner(this.core, this.index, request, listener);
    this.byId.set(request.id, runner);
    return () => this.byId.delete(request.id) && runner.stop(new GraphError('aborted', 'The live query has ended.'));
  }

  async caughtUp(id: number): Promise<void> {
    await this.byId.get(id)?.caughtUp();
  }

  /** Runs the queries that failed again, since storage may be back. */
  retry(): void {
    const { current } = this.core.journal;
    this.wake({ before: current, after: current, local: false, batch: [] });
  }

  /** Ends them all. With `notifies`, their subscribers get the reason as an error. */
  end(reason: GraphError, notifies: boolean): void {
    for (const runner of this.byId.values()) runner[notifies ? 'fail' : 'stop'](reason);
  }

  private wake(transition: Transition): void {
    for (const runner of this.index.find(transition)) runner.onTransition(transition);
  }
}
