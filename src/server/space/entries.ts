// Named texts that a space keeps beside its nodes, such as receipts. A back end stores them without knowing what they mean.
// Each is one posting under its name, whose payload is `stamp:varint text:text`.

import type { Graph } from '../../graph/graph.js';
import { databaseRun } from '../../graph/run-names.js';
import { BatchWriter, type Draft } from '../../mutation/draft.js';
import type { KeyRange } from '../../posting/run.js';

const ENTRIES_RUN = databaseRun('space.entries');

export interface SpaceEntry {
  readonly name: string;
  /** The counter of the commit that wrote it. */
  readonly stamp: number;
  readonly text: string;
}

export function writeEntries(draft: Draft, entries: readonly SpaceEntry[]): void {
  const batch = new BatchWriter();
  for (const { name, stamp, text } of entries) {
    const payload = batch.run(ENTRIES_RUN).set(name, 0);
    payload.varint(stamp);
    payload.text(text);
  }
  draft.apply(batch.finish());
}

export async function readEntryText(graph: Graph, name: string): Promise<string | undefined> {
  let text: string | undefined;
  await graph.run<string>(ENTRIES_RUN).read([name], (_, segment, at) => {
    const payload = segment.reader(at);
    payload.varint();
    text = payload.text();
  });
  return text;
}

/** The entries whose names lie in a range, in the order of their names. */
export async function* scanEntries(graph: Graph, names?: KeyRange<string>): AsyncGenerator<SpaceEntry> {
  for await (const { segment, from, to } of graph.run<string>(ENTRIES_RUN).scan(names)) {
    for (let at = from; at < to; at++) {
      const payload = segment.reader(at);
      yield { name: segment.keys[segment.keyIndexAt(at)], stamp: payload.varint(), text: payload.text() };
    }
  }
}
