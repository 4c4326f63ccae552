import { toUids, type Uids } from '../../posting/uids.js';
import { isNumeric } from '../../values/compare.js';
import { formatUid, type Facets } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { facetValue } from '../match/facet-filter.js';
import { toNumber } from '../math/arithmetic.js';
import { predicateLabel } from '../predicates.js';
import { UidTable } from '../uid-table.js';
import { isWeighted, severalWeights, type EdgeSpec } from './edge-specs.js';

/** The part of the graph that a weighted search has read. Nodes and arcs go by number. */
export class LoadedSubgraph {
  readonly nodes = new UidTable();
  /** A node's arcs are `firstArc[node]..endArc[node]`. The first is -1 until they have been read. */
  readonly firstArc: number[] = [];
  readonly endArc: number[] = [];
  readonly targets: number[] = [];
  readonly costs: number[] = [];
  readonly specs: EdgeSpec[] = [];
  readonly facets: (Facets | undefined)[] = [];

  constructor(
    private readonly context: QueryContext,
    private readonly allowed: readonly EdgeSpec[],
  ) {}

  numberOf(uid: number): number {
    if (!this.nodes.add(uid)) return this.nodes.find(uid);
    this.endArc.push(-1);
    return this.firstArc.push(-1) - 1;
  }

  /** Reads, in one batch, the arcs of those of the nodes that lack them. */
  async read(nodes: readonly number[]): Promise<void> {
    const uids: Uids = toUids(nodes.filter((node) => this.firstArc[node] < 0).map((node) => this.nodes.uids[node]));
    const found = [];
    for (const spec of this.allowed) found.push({ spec, lists: await spec.forward(uids) });
    for (let row = 0; row < uids.length; row++) {
      const node = this.nodes.find(uids[row]);
      this.firstArc[node] = this.targets.length;
      for (const { spec, lists } of found) {
        for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
          this.addArc(spec, uids[row], lists.uids[edge], lists.facets?.[edge]);
        }
      }
      this.endArc[node] = this.targets.length;
    }
  }

  /** Reads the arcs of every node less than `hops` from the start, and leaves all other nodes without any. */
  async limitToDepth(start: number, hops: number): Promise<void> {
    let frontier = [start];
    for (; hops > 0 && frontier.length; hops--) {
      const firstNew = this.targets.length;
      await this.read(frontier);
      frontier = this.targets.slice(firstNew).filter((node) => this.firstArc[node] < 0);
      if (this.context.shouldYield(frontier.length + 16)) await this.context.task.yield();
    }
    for (const node of frontier) this.firstArc[node] = this.endArc[node] = 0;
  }

  private addArc(spec: EdgeSpec, from: number, to: number, facets: Facets | undefined): void {
    const cost = isWeighted(spec) ? weightOf(spec, facets) : 1;
    if (cost === undefined) return;
    if (cost < 0) {
      const edge = `${formatUid(from)} ${predicateLabel(spec.field)} ${formatUid(to)}`;
      throw invalidQuery(`shortest needs weights of 0 or more, but the edge ${edge} weighs ${cost}.`);
    }
    this.targets.push(this.numberOf(to));
    this.costs.push(cost);
    this.specs.push(spec);
    this.facets.push(facets);
  }
}

/** Undefined for an edge without a number to weigh it by, which cannot be passed. */
function weightOf({ field }: EdgeSpec, facets: Facets | undefined): number | undefined {
  if (field.facets === true && facets && facets.length > 1) throw severalWeights(field);
  const value = typeof field.facets === 'object' ? facetValue(facets, field.facets[0].key) : facets?.[0]?.[1];
  return value && isNumeric(value) ? toNumber(value) : undefined;
}
