import { GraphError } from '../../../base/errors.js';
import type { NodeKey, NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import { nodesOfType } from '../../../graph/compound.js';
import type { Draft } from '../../../mutation/draft.js';
import { finishWrite } from '../../../mutation/finish.js';
import type { UidSource } from '../../../mutation/node-resolver.js';
import { forEachEdgeInto } from '../../../mutation/removal.js';
import { WriteContext } from '../../../mutation/write-context.js';
import { difference, toUids, UidBuffer, unionAll } from '../../../posting/uids.js';
import { describeNode, findKeys, nodeId } from '../../../sync/node-keys.js';
import { indexSchema } from '../../../sync/schema-index.js';
import { writeRecords, type NumberedNode } from '../../../sync/write-records.js';

/** Records are written this many at a time, which bounds the memory of their edits. */
const RECORDS_PER_STEP = 20_000;

/**
 * Makes a draft agree with records that come in several batches. A node that gets a tombstone is only hidden: it keeps its
 * uid and its local facts, in case a later record brings it back.
 */
export class NodeMirror {
  /** The uids of all the hidden nodes. */
  readonly hidden = new Set<number>();
  private readonly hiddenById = new Map<string, number>();
  /** The nodes that were made as the target of an edge, and that have had no record yet. */
  private readonly awaited = new Map<number, NodeKey>();
  private readonly written = new UidBuffer();

  constructor(
    private readonly draft: Draft,
    private readonly schema: SyncedSchema,
    private readonly uids: UidSource,
    private readonly afterStep?: () => Promise<void>,
  ) {}

  keepHidden(nodes: readonly NumberedNode[]): void {
    for (const { uid, node } of nodes) {
      this.hidden.add(uid);
      this.hiddenById.set(nodeId(node), uid);
    }
  }

  hiddenUid(node: NodeKey): number | undefined {
    return this.hiddenById.size ? this.hiddenById.get(nodeId(node)) : undefined;
  }

  async write(records: readonly NodeRecord[]): Promise<void> {
    for (let from = 0; from < records.length; from += RECORDS_PER_STEP) {
      const context = new WriteContext(this.draft, this.uids);
      const step = records.slice(from, from + RECORDS_PER_STEP);
      const uidOf = (node: NodeKey) => this.hiddenUid(node);
      const { uids, made, removed } = await writeRecords(context, this.schema, step, { uidOf });
      await finishWrite(this.draft, { isJudged: true });
      const given = new Set(uids);
      for (const { uid, node } of made) {
        if (this.hidden.delete(uid)) this.hiddenById.delete(nodeId(node));
        if (!given.has(uid)) this.awaited.set(uid, node);
      }
      for (const uid of this.awaited.keys()) if (given.has(uid)) this.awaited.delete(uid);
      this.written.append(uids, 0, uids.length);
      this.keepHidden(removed);
      await this.afterStep?.();
    }
  }

  /** Ends the records, apart from those that are `comingLater`. It throws if an edge still lacks its target. */
  async dropAwaited(comingLater: ReadonlyMap<string, unknown>): Promise<void> {
    const { graph } = this.draft;
    const missing = new Map([...this.awaited].filter(([, node]) => !comingLater.has(nodeId(node))));
    if (!missing.size) return;
    for (const name of indexSchema(this.schema).predicates) {
      const predicate = graph.predicate(name);
      if (predicate?.type !== 'uid') continue;
      await forEachEdgeInto(graph, predicate, toUids([...missing.keys()]), (_, target) => {
        const node = describeNode(missing.get(target) as NodeKey);
        throw new GraphError('invalid-value', `An edge of ${name} leads to ${node}, which is missing.`);
      });
    }
    // A later page has taken back the edges that led to them.
    await this.write([...missing.values()]);
  }

  /** The synced nodes that no record has been about. */
  async unwritten(): Promise<NodeKey[]> {
    const { graph } = this.draft;
    const all = await Promise.all(this.schema.types.map(({ name }) => nodesOfType(graph, name)));
    return [...(await findKeys(graph, this.schema, difference(unionAll(all), this.written.toSet()))).values()];
  }
}
