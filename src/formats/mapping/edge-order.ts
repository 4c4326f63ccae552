// Gives ordered edges the order in which a file lists them. They go after the edges that the file does not mention.

import type { FactSink, FileFact } from '../../bulk/fact-sink.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { positionIn } from '../../graph/positions.js';
import { Edits } from '../../mutation/edits.js';
import { readOrderedLists } from '../../mutation/ordered-list.js';
import { toUids } from '../../posting/uids.js';

/** The number of lists that are read and written at a time. */
const BATCH_LISTS = 4096;

export class EdgeOrder {
  /** For each predicate, the source and the target of each edge in turn. */
  private readonly edges = new Map<string, NodeRef[]>();

  /** An edge that brings its own position, as in an export, keeps it. */
  note({ subject, predicate, object, facets }: FileFact): void {
    if (typeof object !== 'number' || positionIn(facets) !== undefined) return;
    if (!this.edges.get(predicate)?.push(subject, object)) this.edges.set(predicate, [subject, object]);
  }

  /** The sink must have written the edges. */
  async write(sink: FactSink): Promise<void> {
    for (const [predicate, ends] of this.edges) {
      const listed = new Map<number, Set<number>>();
      for (let i = 0; i < ends.length; i += 2) {
        const source = sink.nodes.uidOf(ends[i]);
        listed.set(source, (listed.get(source) ?? new Set<number>()).add(sink.nodes.uidOf(ends[i + 1])));
      }
      const sources = toUids([...listed.keys()]);
      for (let from = 0; from < sources.length; from += BATCH_LISTS) {
        const batch = sources.subarray(from, from + BATCH_LISTS);
        const edits = new Edits(true);
        for (const [i, list] of (await readOrderedLists(sink.loader.graph, predicate, batch)).entries()) {
          const inFile = listed.get(batch[i]) ?? new Set<number>();
          list.targets = [...list.targets.filter((target) => !inFile.has(target)), ...inFile];
          list.write(batch[i], edits.of(predicate));
        }
        await sink.loader.write(edits, sink);
      }
    }
  }
}
