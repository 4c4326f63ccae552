import { decodeUtf8 } from '../base/bytes.js';
import type { Graph } from '../graph/graph.js';
import { databaseRun } from '../graph/run-names.js';
import type { Draft } from '../mutation/draft.js';
import { PostingWriter } from '../posting/posting-writer.js';

const KEY = 0;

/** Numbered JSON values in a run of the database, where they commit together with the data. */
export class JsonList<T> {
  readonly run: string;

  constructor(role: string) {
    this.run = databaseRun(role);
  }

  async get(graph: Graph, number: number): Promise<T | undefined> {
    let value: T | undefined;
    await graph.run<number>(this.run).find(KEY, Uint32Array.of(number), (_, segment, at) => {
      value = JSON.parse(decodeUtf8(segment.payload(at))) as T;
    });
    return value;
  }

  async *entries(graph: Graph): AsyncGenerator<[number, T]> {
    for await (const { segment, from, to } of graph.run<number>(this.run).iterate(KEY)) {
      for (let at = from; at < to; at++) yield [segment.uids[at], JSON.parse(decodeUtf8(segment.payload(at))) as T];
    }
  }

  /** Returns how many bytes the values take. */
  set(draft: Draft, entries: Iterable<readonly [number, T]>): number {
    const postings = new PostingWriter<number>();
    for (const [number, value] of entries) postings.set(KEY, number).utf8(JSON.stringify(value));
    if (!postings.size) return 0;
    const segment = postings.finish();
    draft.apply([{ run: this.run, clear: false, segment }]);
    return segment.bytes.length;
  }

  delete(draft: Draft, number: number): void {
    const postings = new PostingWriter<number>();
    postings.delete(KEY, number);
    draft.apply([{ run: this.run, clear: false, segment: postings.finish() }]);
  }

  clear(draft: Draft): void {
    if (draft.graph.run(this.run).size) draft.apply([{ run: this.run, clear: true, segment: undefined }]);
  }
}
