import { callSafely } from '../../base/async.js';
import { asGraphError, type GraphError } from '../../base/errors.js';
import { answerText } from '../../base/limits.js';
import type { Task } from '../../base/task.js';
import type { Answer, QueryRequest } from '../../contract/service.js';
import { locateInQuery } from '../../dql/locate.js';
import { GraphReads } from '../../graph/reads.js';
import { affects, type Transition, type Version } from '../../journal/version.js';
import { toBase64 } from '../../values/base64.js';
import type { Core } from '../core.js';
import { answerQuery } from '../read/answer-query.js';

/** A query that has been behind the commits for this long skips to the latest. */
const MAX_LAG_MS = 500;

/** A query that runs again after each commit that touches what it read, and reports each answer that differs. */
export class LiveQueryRunner {
  private reads = new GraphReads();
  /** The commits since the last run, and when each came. */
  private transitions: { transition: Transition; time: number }[] = [];
  private lastAnswer: string | undefined;
  private failed = false;
  private running = true;
  private stopped = false;
  private task: Task | undefined;
  private readonly stopListening: () => void;

  constructor(
    private readonly core: Core,
    private readonly request: QueryRequest,
    private readonly onAnswer: (answer: Answer) => void,
    private readonly onError: (error: GraphError) => void,
  ) {
    this.stopListening = core.journal.transitions.add((transition) => this.onTransition(transition));
    const { current } = core.journal;
    queueMicrotask(() => void this.runFrom(current));
  }

  stop(reason: GraphError): void {
    this.stopped = true;
    this.stopListening();
    this.task?.cancel(reason);
  }

  /** Ends the query, and gives its subscriber the reason. */
  fail(reason: GraphError): void {
    if (!this.stopped) callSafely(this.onError, reason);
    this.stop(reason);
  }

  /** Runs again if the last run failed, since storage may be back. */
  retry(): void {
    const { current } = this.core.journal;
    this.onTransition({ before: current, after: current, local: false, batch: [] });
  }

  private onTransition(transition: Transition): void {
    if (!this.running && !this.isAffectedBy(transition)) return;
    this.transitions.push({ transition, time: performance.now() });
    if (this.running) return;
    this.running = true;
    queueMicrotask(() => void this.runFrom(this.nextVersion()));
  }

  private isAffectedBy(transition: Transition): boolean {
    // A failed run stopped early, so its reads are incomplete and any commit may matter.
    return this.failed || affects(transition, this.reads);
  }

  private async runFrom(first: Version | undefined): Promise<void> {
    for (let version = first; version && !this.stopped; version = this.nextVersion()) {
      await this.run(version);
      if (this.transitions.length && this.task?.shouldYield) await this.task.yield().catch(() => undefined);
    }
    this.running = false;
  }

  private nextVersion(): Version | undefined {
    const index = this.transitions.findIndex(({ transition }) => this.isAffectedBy(transition));
    const next = this.transitions.splice(0, index < 0 ? Infinity : index + 1)[index];
    if (!next) return undefined;
    const { current } = this.core.journal;
    const isStale = next.transition.after.generation.databaseId !== current.generation.databaseId;
    if (!isStale && performance.now() - next.time < MAX_LAG_MS) return next.transition.after;
    this.transitions = [];
    return current;
  }

  private async run(version: Version): Promise<void> {
    const { core, request } = this;
    let outcome: string;
    let deliver: () => void;
    try {
      if (core.journal.refusal) throw core.journal.refusal;
      const query = core.queryCache.treeOf(request.query, request.vars);
      const result = await core.read(
        (this.task = core.task()),
        (graph, used) => {
          // On a retry the version is a later one, and the commits before it are covered.
          if (used !== version) this.transitions = [];
          return answerQuery(graph, query, request.scope, request);
        },
        () => (this.reads = new GraphReads()),
        version,
      );
      outcome = answerText(result.data, result.hasBigInt || result.hasBytes ? toComparableJson : undefined);
      deliver = () =>
        callSafely(this.onAnswer, core.queryCache.withSpellingWarnings(result, request, query, version.catalog));
      this.failed = false;
    } catch (cause) {
      const error = asGraphError(locateInQuery(cause, request.query, core.limits));
      outcome = `${error.code}: ${error.message}`;
      deliver = () => callSafely(this.onError, error);
      this.failed = true;
    }
    if (this.stopped || outcome === this.lastAnswer) return;
    this.lastAnswer = outcome;
    deliver();
  }
}

function toComparableJson(_key: string, value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return { bytes: toBase64(value as Uint8Array) };
  return typeof value === 'bigint' ? { bigint: String(value) } : value;
}
