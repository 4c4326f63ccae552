// A live query of the most common kind: one list of nodes, each with a selection that only reads.
//
// Its rows are built in batches, and each batch notes its own reads. Only the batches that a commit touched are rebuilt.
// The other rows stay the same objects, which the patch skips at once.

import type { Answer } from '../../contract/service.js';
import { blame } from '../../dql/blame.js';
import type { Block, Query } from '../../dql/tree.js';
import { fieldsUnder } from '../../dql/walk.js';
import type { Catalog } from '../../graph/catalog.js';
import { Graph } from '../../graph/graph.js';
import { GraphReads } from '../../graph/reads.js';
import { affects, type Transition } from '../../journal/version.js';
import { toUids, type Uids } from '../../posting/uids.js';
import { hasOutput } from '../../query/block.js';
import { QueryContext } from '../../query/context.js';
import { applyPaging, pageEnd, type AdjacencyLists } from '../../query/lists.js';
import { AnswerWriter } from '../../query/output/answer-writer.js';
import { columnsToProject, Projector, type Projection } from '../../query/output/projection.js';
import { findRoots } from '../../query/planner/roots.js';
import type { Core } from '../core.js';
import { isLocalFilter, MembershipTest } from './membership.js';

/** A batch is rebuilt in a fraction of a millisecond, and a long list has few enough to test them all after a commit. */
const BATCH_ROWS = 128;
/** The reads of a longer list would take too much memory. */
const MAX_ROWS = 20_000;

interface RowBatch {
  readonly uids: Uids;
  readonly reads: GraphReads;
  /** What the rows count against the limits of an answer. */
  readonly totals: Pick<AnswerWriter, 'size' | 'bytes' | 'hasBigInt'>;
  /** How many of its rows the list has, during a run. */
  listed: number;
}

interface BuiltRow {
  readonly row: object;
  readonly batch: RowBatch;
}

export class LiveList {
  private readonly batches = new Set<RowBatch>();
  private readonly rows = new Map<number, BuiltRow>();
  private catalog: Catalog | undefined;
  /** The nodes that were last found, with those that the offset skips, and what finding them warned of. */
  private found: { readonly list: AdjacencyLists; readonly warnings: string[] | undefined } | undefined;
  private readonly membership: MembershipTest | undefined;
  /** Set once the list has proved too large for batches, or has had a node without a row. */
  private isUnfit = false;

  /** Undefined for any other kind of query. */
  static of(core: Core, query: Query): LiveList | undefined {
    const block = query.kind === 'query' && query.blocks.length === 1 && query.blocks[0];
    if (!block || !hasOutput(block) || (block.func ?? block.type) === undefined) return undefined;
    // Each batch binds the selection's filters again, and sees only its own nodes.
    const isSplittable = fieldsUnder(block).every(
      (field) => !('func' in field) && isLocalFilter((field as Block).filter),
    );
    return isSplittable ? new LiveList(core, query, block) : undefined;
  }

  private constructor(
    core: Core,
    private readonly query: Query,
    private readonly block: Block,
  ) {
    this.membership = MembershipTest.of(core, block);
  }

  /** What the rows read. The reads that found the nodes are noted by the graph that `answer` was given. */
  get reads(): GraphReads[] {
    return Array.from(this.batches, ({ reads }) => reads);
  }

  /** Forgets the rows that a commit may have changed, and returns whether there were any. */
  invalidate(transition: Transition): boolean {
    const { size } = this.batches;
    for (const batch of this.batches) if (affects(transition, batch.reads)) this.drop(batch);
    return this.batches.size < size;
  }

  /** Forgets all nodes and rows. */
  clear(): void {
    this.batches.clear();
    this.rows.clear();
    this.found = undefined;
  }

  /** True if the list is sure to have the same nodes in the same order after a commit. */
  async keepsNodes(transition: Transition): Promise<boolean> {
    const listed = this.found?.list.uids.subarray(0, pageEnd(this.block));
    return listed !== undefined && (await this.membership?.rulesOut(transition, listed)) === true;
  }

  /** Undefined if the query has to be run whole. With `hasSameNodes`, those of the last run are used again. */
  async answer(graph: Graph, hasSameNodes: boolean): Promise<Answer | undefined> {
    if (!hasSameNodes) this.found = undefined;
    const { block, query } = this;
    let answer: Answer | undefined;
    try {
      return (answer = await this.build(new QueryContext(graph)));
    } catch (error) {
      throw blame(error, { node: block, trees: { query } });
    } finally {
      if (!answer) this.clear();
    }
  }

  private async build(context: QueryContext): Promise<Answer | undefined> {
    const { block, rows, batches } = this;
    const { catalog } = context.graph.state;
    const columns = !this.isUnfit && columnsToProject(context, block);
    if (!columns) return undefined;
    if (catalog !== this.catalog) this.clear();
    this.catalog = catalog;
    this.found ??= { list: (await findRoots(context, block, pageEnd(block))).list, warnings: context.warnings };
    const { list, warnings } = this.found;
    const { uids } = applyPaging(list, block);
    if ((this.isUnfit = uids.length > MAX_ROWS)) return undefined;

    const writer = new AnswerWriter(context);
    const count = ({ totals }: RowBatch) => {
      writer.grow(totals.size);
      writer.addBytes(totals.bytes);
      writer.hasBigInt ||= totals.hasBigInt;
    };
    const objects = this.keptRows(uids);
    const missing = toUids(uids.filter((_, i) => !objects[i]));
    batches.forEach(count);
    for (let start = 0; start < missing.length; start += BATCH_ROWS) {
      const batch = await this.addBatch(context, columns, missing.subarray(start, start + BATCH_ROWS));
      if (!batch) return void (this.isUnfit = true);
      count(batch);
      if (context.task.shouldYield) await context.task.yield();
    }
    for (let i = 0; i < uids.length; i++) objects[i] ??= rows.get(uids[i])?.row;
    const { size, hasBigInt } = writer;
    return { data: { [block.name]: objects }, size, hasBigInt, warnings };
  }

  /** For each node, its row if that need not be built. A batch that has lost a node goes, and small ones join the new rows. */
  private keptRows(uids: Uint32Array): (object | undefined)[] {
    const { rows, batches } = this;
    const isKept = (batch: RowBatch) => batch.listed >= Math.max(batch.uids.length, BATCH_ROWS / 2);
    const known: (BuiltRow | undefined)[] = [];
    for (const batch of batches) batch.listed = 0;
    for (let i = 0; i < uids.length; i++) {
      const built = rows.get(uids[i]);
      known.push(built);
      if (built) built.batch.listed++;
    }
    for (const batch of batches) if (!isKept(batch)) this.drop(batch);
    return known.map((built) => (built && isKept(built.batch) ? built.row : undefined));
  }

  private async addBatch(context: QueryContext, columns: NonNullable<Projection['columns']>, uids: Uids) {
    const { state, cache, task } = context.graph;
    const reads = new GraphReads();
    const writer = new AnswerWriter(new QueryContext(new Graph(state, cache, task, reads)));
    const objects = await new Projector(writer).project(columns, uids);
    if (objects?.length !== uids.length) return undefined;
    const { size, bytes, hasBigInt } = writer;
    const batch: RowBatch = { uids: uids.slice(), reads, totals: { size, bytes, hasBigInt }, listed: 0 };
    this.batches.add(batch);
    objects.forEach((row, i) => this.rows.set(uids[i], { row, batch }));
    return batch;
  }

  private drop(batch: RowBatch): void {
    this.batches.delete(batch);
    for (const uid of batch.uids) this.rows.delete(uid);
  }
}
