import { Graph } from '../graph/graph.js';
import type { GraphReads } from '../graph/reads.js';
import { applyEdits } from './apply.js';
import type { Draft } from './draft.js';
import type { Edits } from './edits.js';
import type { UidSource } from './node-resolver.js';
import type { OperationObserver } from './operations/observer.js';

/**
 * What one running write works with. The write reads `graph` to decide on its edits, and then applies them. Those edits
 * no longer depend on any read, so a transaction can apply them again to a later state when it commits.
 */
export class WriteContext {
  /** The edits so far, in order. */
  readonly applied: Edits[] = [];
  /** Gives whoever wants to know what the write's operations mean. It is called only if the write has operations. */
  observe: (() => OperationObserver) | undefined;

  constructor(
    readonly draft: Draft,
    readonly uids: UidSource,
    /** In a transaction, it notes what the decisions depend on. What applying reads is not noted. */
    private readonly reads?: GraphReads,
    /** In a transaction, it remembers the ids that it makes, for when the edits are applied again. */
    readonly idOf?: (uid: number) => string,
  ) {}

  /** The state after the edits so far. */
  get graph(): Graph {
    const { graph } = this.draft;
    return this.reads ? new Graph(graph.state, graph.cache, graph.task, this.reads) : graph;
  }

  apply(edits: Edits): Promise<void> {
    this.applied.push(edits);
    return applyEdits(this.draft, edits);
  }
}
