import { asGraphError, type GraphError } from '../../base/errors.js';
import { patchBetween } from '../../base/patch.js';
import type { Task } from '../../base/task.js';
import type { Answer, LiveListener, QueryRequest } from '../../contract/service.js';
import { locateInQuery } from '../../dql/locate.js';
import type { Query } from '../../dql/tree.js';
import type { Graph } from '../../graph/graph.js';
import { GraphReads } from '../../graph/reads.js';
import { affects, type Transition, type Version } from '../../journal/version.js';
import type { Core } from '../core.js';
import { answerQuery } from '../read/answer-query.js';
import { checkExpectedTypes } from '../../contract/expected-types.js';
import { LiveList } from './live-list.js';
import { topicsOf, type WakeIndex } from './wake-index.js';

/** A query that has been behind the commits for this long skips to the latest. */
const MAX_LAG_MS = 500;

/** A query that runs again after each commit that can change its answer, and reports each change as a patch. */
export class LiveQueryRunner {
  private query: Query | undefined;
  private list: LiveList | undefined;
  /** What the last run read, apart from the rows of a `list`. */
  private reads = new GraphReads();
  /** False after a failed run, which stopped early, and after a commit was skipped that changed what `reads` stand for. */
  private areReadsComplete = false;
  /** The commits since the last run, and when each came. */
  private queue: { transition: Transition; time: number }[] = [];
  /** The calls of `caughtUp`, each with the commit that it waits for. */
  private waiting: { commit: number; resolve: () => void }[] = [];
  /** What was last reported: an answer's data, or an error's text. */
  private reported: Answer['data'] | string | undefined;
  private running = true;
  private stopped = false;
  private task: Task | undefined;

  constructor(
    private readonly core: Core,
    private readonly index: WakeIndex<LiveQueryRunner>,
    private readonly request: QueryRequest,
    private readonly listener: LiveListener,
  ) {
    index.awake.add(this);
    const { current } = core.journal;
    queueMicrotask(() => void this.run(current).then(() => this.drain()));
  }

  stop(reason: GraphError): void {
    this.stopped = true;
    this.queue = [];
    this.index.awake.delete(this);
    this.index.file(this);
    this.task?.cancel(reason);
  }

  /** Ends the query, and gives its subscriber the reason. */
  fail(reason: GraphError): void {
    if (!this.stopped) this.listener.onError(reason);
    this.stop(reason);
  }

  /** Resolves once the listener has heard of every commit so far. */
  async caughtUp(): Promise<void> {
    const { commit } = this.core.journal.current;
    if (this.running) await new Promise<void>((resolve) => this.waiting.push({ commit, resolve }));
  }

  onTransition(transition: Transition): void {
    if (this.stopped || !(this.running || this.hasReadFrom(transition))) return;
    this.queue.push({ transition, time: performance.now() });
    if (this.running) return;
    this.running = true;
    this.index.awake.add(this);
    queueMicrotask(() => void this.drain());
  }

  private hasReadFrom(transition: Transition): boolean {
    if (!this.areReadsComplete || affects(transition, this.reads)) return true;
    return this.list?.reads.some((reads) => affects(transition, reads)) ?? false;
  }

  private async drain(): Promise<void> {
    for (let next; (next = this.queue.shift());) {
      const { transition, time } = next;
      const hasSameReads = this.areReadsComplete && !affects(transition, this.reads);
      if (!this.list?.invalidate(transition)) {
        if (hasSameReads) continue;
        this.areReadsComplete = false;
        if (await this.list?.keepsNodes(transition)) continue;
      }
      const { current } = this.core.journal;
      const isStale = transition.after.generation.databaseId !== current.generation.databaseId;
      const skips = isStale || performance.now() - time > MAX_LAG_MS;
      if (skips) for (const skipped of this.queue.splice(0)) this.list?.invalidate(skipped.transition);
      await (skips ? this.run(current) : this.run(transition.after, hasSameReads));
      if (this.queue.length && this.task?.shouldYield) await this.task.yield().catch(() => undefined);
    }
    this.running = false;
    if (this.areReadsComplete) this.index.awake.delete(this);
    this.resolveWaiting(Infinity);
  }

  /** With `hasSameReads`, only the rows of the list have changed, so its nodes and the reads that found them stand. */
  private async run(version: Version, hasSameReads = false): Promise<void> {
    const { core, request, listener } = this;
    if (this.stopped) return;
    if (!hasSameReads) this.reads = new GraphReads();
    try {
      if (core.journal.refusal) throw core.journal.refusal;
      const query = this.treeOf();
      const work = (graph: Graph, used: Version) => {
        // On a retry the version is a later one, and the commits before it are covered.
        if (used !== version) {
          this.queue = [];
          this.list?.clear();
        }
        return this.answer(graph, query, hasSameReads);
      };
      const answer = await core.read((this.task = core.task()), work, this.reads, version);
      if (this.stopped) return;
      const patch = patchBetween(this.reported, answer.data);
      const warned = core.queryCache.withSpellingWarnings(answer, request, query, version.catalog);
      if (patch) listener.onPatch({ ...warned, data: patch });
      this.reported = answer.data;
      this.areReadsComplete = true;
      if (!this.stopped) this.index.file(this, topicsOf([this.reads, ...(this.list?.reads ?? [])]));
    } catch (cause) {
      const error = asGraphError(locateInQuery(cause, request.query, core.limits));
      const text = `${error.code}: ${error.message}`;
      if (!this.stopped && text !== this.reported) listener.onError(error);
      this.reported = text;
      this.areReadsComplete = false;
      this.list?.clear();
    }
    this.resolveWaiting(version.commit);
  }

  private treeOf(): Query {
    const { core, request } = this;
    if (this.query) return this.query;
    this.query = core.queryCache.treeOf(request.query, request.vars);
    // A scope's proofs read other nodes than the list's, and have to be checked on every run.
    if (!request.scope) this.list = LiveList.of(core, this.query);
    return this.query;
  }

  private async answer(graph: Graph, query: Query, hasSameNodes: boolean): Promise<Answer> {
    const { list, request } = this;
    if (list && request.types) checkExpectedTypes(graph, request.types);
    return (await list?.answer(graph, hasSameNodes)) ?? answerQuery(graph, query, request.scope, request);
  }

  private resolveWaiting(commit: number): void {
    this.waiting = this.waiting.filter((waiter) => waiter.commit > commit || waiter.resolve());
  }
}
