import { MAX_REQUEST_ITEMS, type WriteId } from '../../../contract/sync-protocol.js';
import type { Graph } from '../../../graph/graph.js';
import { outboxSize, scanOutbox, type OutboxRecord } from '../../../sync/outbox.js';

/** The next writes to push. */
export interface OutboxBatch {
  /** The write in front of them, unless they start at the head. */
  readonly after?: WriteId;
  readonly writes: readonly OutboxRecord[];
  readonly isLast: boolean;
}

/** What a scan has found, up to a position. */
interface WriterSummary {
  readonly databaseId: number;
  readonly position: number;
  readonly size: number;
  readonly firstNumbers: ReadonlyMap<string, number>;
}

/** Reads the outbox for requests. It remembers where it has been, so a long outbox is not scanned for each of them. */
export class OutboxReader {
  private summary: WriterSummary | undefined;
  /** The records of the last batch, which a push is most likely to go on from. */
  private lastBatch: readonly OutboxRecord[] = [];

  /** `own` names this handle's writer, with a number below that of any write which it has not committed yet. */
  constructor(private own: WriteId) {}

  /** For each writer, the number of its first pending write. This handle counts even if it has none, as it may soon. */
  async firstNumbers(graph: Graph, databaseId: number): Promise<Record<string, number>> {
    const size = await outboxSize(graph);
    const known = this.summary?.databaseId === databaseId ? this.summary : undefined;
    let summary = await this.summarize(graph, databaseId, known);
    // Positions only rise, so the sizes differ exactly if records have been removed.
    if (summary.size !== size) summary = await this.summarize(graph, databaseId, undefined);
    this.summary = summary;
    return Object.fromEntries([[this.own.writer, this.own.number], ...summary.firstNumbers]);
  }

  /** At least one write, unless there is none. It starts at the head if `after` has left the outbox. */
  async batchAfter(graph: Graph, after: WriteId | undefined, maxBytes: number): Promise<OutboxBatch> {
    const position = after && (await this.positionOf(graph, after));
    const writes: OutboxRecord[] = [];
    let [bytes, isLast] = [0, true];
    for await (const record of scanOutbox(graph, position)) {
      bytes += record.json.length + ','.length;
      if (writes.length && (bytes > maxBytes || writes.length === MAX_REQUEST_ITEMS)) {
        isLast = false;
        break;
      }
      writes.push(record);
    }
    if (writes.length) this.lastBatch = writes;
    return { ...(position && { after: { writer: after.writer, number: after.number } }), writes, isLast };
  }

  private async summarize(graph: Graph, databaseId: number, known: WriterSummary | undefined): Promise<WriterSummary> {
    const firstNumbers = new Map(known?.firstNumbers);
    let { position, size } = known ?? { position: 0, size: 0 };
    for await (const { writer, number, ...record } of scanOutbox(graph, position)) {
      if (!firstNumbers.has(writer)) firstNumbers.set(writer, number);
      if (writer === this.own.writer && number >= this.own.number) this.own = { writer, number: number + 1 };
      [position, size] = [record.position, size + 1];
    }
    return { databaseId, position, size, firstNumbers };
  }

  private async positionOf(graph: Graph, id: WriteId): Promise<number | undefined> {
    const isWanted = ({ writer, number }: WriteId) => writer === id.writer && number === id.number;
    const likely = this.lastBatch.find(isWanted)?.position ?? 1;
    for await (const record of scanOutbox(graph, likely - 1)) if (isWanted(record)) return record.position;
    return undefined;
  }
}
