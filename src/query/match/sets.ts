// Sets of nodes that are at hand: in memory, or as one posting list.

import type { Hits } from '../../indexes/contract.js';
import type { Span } from '../../posting/run-cursor.js';
import { listSpan, type Run } from '../../posting/run.js';
import type { Key } from '../../posting/segment.js';
import { intersection, type Uids } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import { LIST_COST } from '../planner/costs.js';
import type { Matcher } from './matcher.js';

export class ConstantMatcher implements Matcher {
  readonly cost = LIST_COST;
  readonly standsAlone = true;
  readonly atMost: number;

  /** `source` is the node of the query that `explain` lists the matcher under. Without one it is not listed. */
  constructor(
    private readonly context: QueryContext,
    private readonly source: object | undefined,
    private readonly label: string,
    private readonly hits: Hits,
  ) {
    this.atMost = hits.uids.length;
  }

  describe(): string {
    return this.label;
  }

  find(within?: Uids): Hits {
    const step = this.source && this.context.tracer?.begin(this.source, this.label, within?.length);
    const found = within ? { uids: intersection(this.hits.uids, within) } : this.hits;
    step?.end(found.uids.length);
    return found;
  }

  estimate(): number {
    return this.atMost;
  }

  count(): number {
    return this.atMost;
  }
}

/** One list after a uid, in pieces that grow from `size`. Only the pieces that are taken count as read. */
export async function* scanList<K extends Key>(run: Run<K>, key: K, after: number, size: number): AsyncGenerator<Uids> {
  const cursor = await run.cursor();
  for (let span: Span<K> | undefined = listSpan(key, after); span; size *= 2) {
    const { postings, rest }: Awaited<ReturnType<typeof cursor.take>> = await cursor.take(span, false, size);
    if (postings) yield postings.segment.uids.subarray(postings.from, postings.to);
    span = rest;
  }
}
