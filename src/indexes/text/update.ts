// Turns changed values into the postings that differ.

import { ByteWriter, NO_BYTES, sameBytes } from '../../base/bytes.js';
import type { Coroutine } from '../../base/coroutine.js';
import type { Index, IndexWriter, ValueChange, ValueChanges } from '../contract.js';
import { DocumentReader, type WordEntry } from './document.js';
import { Inverter } from './inverter.js';
import { LENGTHS, LONG_TEXTS, readCorpusStats, TOTALS, type CorpusStats } from './layout.js';
import { analyzerOf } from './text-index.js';
import { updateVocabulary } from './vocabulary.js';

/** What a kind of index keeps; each includes the ones before. */
export type IndexDetail = 'terms' | 'positions' | 'statistics';

/** The bytes reserved for the postings of one value. Memory that goes unused is never touched, so it costs little. */
const BYTES_EXPECTED = 100;

export async function updateIndex(
  detail: IndexDetail,
  index: Index,
  changes: ValueChanges,
  out: IndexWriter,
): Promise<void> {
  const { task } = index.column;
  const document = new DocumentReader(analyzerOf(index), detail === 'statistics');
  const update = new Update(detail, document, out, changes.length);
  let done = 0;
  for (const change of changes) {
    for (const coroutine = update.apply(change); !coroutine.next().done;) if (task.shouldYield) await task.yield();
    if (++done % 16 === 0 && task.shouldYield) await task.yield();
  }
  const postings = update.postings.finish();
  if (postings) await out.put('', postings);
  if (detail !== 'statistics') return;
  await updateCorpusStats(index, update.growth, out);
  await updateVocabulary(index, document.vocabularyChanges(), out);
}

class Update {
  readonly growth: CorpusStats = { nodes: 0, words: 0 };
  readonly postings: Inverter;

  constructor(
    private readonly detail: IndexDetail,
    private readonly document: DocumentReader,
    private readonly out: IndexWriter,
    nodes: number,
  ) {
    this.postings = new Inverter(BYTES_EXPECTED * nodes);
  }

  *apply({ uid, before, after }: ValueChange): Coroutine<void> {
    const { document, growth } = this;
    let old: Map<WordEntry, Uint8Array> | undefined;
    let oldLongLength = 0;
    if (before.length) {
      yield* document.read(before, -1);
      old = new Map(document.terms.slice(0, document.termCount).map((term) => [term, this.payloadOf(term)]));
      oldLongLength = document.isShort ? 0 : document.length;
      growth.nodes--;
      growth.words -= document.length;
    }
    yield* document.read(after, 1);
    if (after.length) growth.nodes++;
    growth.words += document.length;
    this.writePostings(uid, old);
    if (this.detail === 'statistics') this.writeLongLength(uid, oldLongLength);
  }

  private writePostings(uid: number, old: Map<WordEntry, Uint8Array> | undefined): void {
    const { document, postings } = this;
    postings.startNode(uid);
    for (let i = 0; i < document.termCount; i++) {
      const term = document.terms[i];
      const stored = old?.get(term);
      if (stored && sameBytes(stored, this.payloadOf(term))) continue;
      if (this.detail === 'terms') postings.set(term, 0);
      else document.writePayload(term, postings.set(term, document.payloadSize(term)));
    }
    if (old) for (const term of old.keys()) if (!document.has(term)) postings.delete(term);
  }

  private writeLongLength(uid: number, stored: number): void {
    const length = this.document.isShort ? 0 : this.document.length;
    if (length === stored) return;
    const lengths = this.out.run<number>(LENGTHS);
    if (length) lengths.set(LONG_TEXTS, uid).varint(length);
    else lengths.delete(LONG_TEXTS, uid);
  }

  private payloadOf(term: WordEntry): Uint8Array {
    if (this.detail === 'terms') return NO_BYTES;
    const out = new ByteWriter(this.document.payloadSize(term));
    this.document.writePayload(term, out);
    return out.bytes;
  }
}

async function updateCorpusStats(index: Index, growth: CorpusStats, out: IndexWriter): Promise<void> {
  if (!growth.nodes && !growth.words) return;
  const { nodes, words } = await readCorpusStats(index);
  const lengths = out.run<number>(LENGTHS);
  if (nodes + growth.nodes <= 0) return lengths.delete(TOTALS, 0);
  const payload = lengths.set(TOTALS, 0);
  payload.varint(nodes + growth.nodes);
  payload.varint(words + growth.words);
}
