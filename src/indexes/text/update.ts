// Turns changed values into the postings that differ.

import { ByteWriter, NO_BYTES, sameBytes } from '../../base/bytes.js';
import type { Steps } from '../../base/coroutine.js';
import type { Change, Changes, Index, IndexWriter } from '../contract.js';
import { DocumentReader, type Word } from './document.js';
import { Inversion } from './inverter.js';
import { LENGTHS, LONG_TEXTS, readTotals, TOTALS, type Totals } from './layout.js';
import { analyzerOf } from './text-index.js';
import { updateVocabulary } from './vocabulary.js';

/** What a kind of index keeps; each includes the ones before. */
export type Detail = 'terms' | 'positions' | 'statistics';

/** For the postings of one value. Room that goes unused is never touched, and so costs little. */
const BYTES_EXPECTED = 100;

export async function updateIndex(detail: Detail, index: Index, changes: Changes, out: IndexWriter): Promise<void> {
  const { task } = index.column;
  const update = new Update(detail, new DocumentReader(analyzerOf(index)), out, changes.length);
  let done = 0;
  for (const change of changes) {
    for (const steps = update.apply(change); !steps.next().done;) if (task.due) await task.pause();
    if (++done % 16 === 0 && task.due) await task.pause();
  }
  const postings = update.postings.finish();
  if (postings) await out.put('', postings);
  if (detail !== 'statistics') return;
  await updateTotals(index, update.growth, out);
  await updateVocabulary(index, update.document.vocabularyChanges(), out);
}

class Update {
  readonly growth: Totals = { nodes: 0, words: 0 };
  readonly postings: Inversion;

  constructor(
    private readonly detail: Detail,
    readonly document: DocumentReader,
    private readonly out: IndexWriter,
    nodes: number,
  ) {
    this.postings = new Inversion(BYTES_EXPECTED * nodes);
  }

  *apply({ uid, before, after }: Change): Steps<void> {
    const { document, growth } = this;
    let old: Map<Word, Uint8Array> | undefined;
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

  private writePostings(uid: number, old: Map<Word, Uint8Array> | undefined): void {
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

  private payloadOf(term: Word): Uint8Array {
    if (this.detail === 'terms') return NO_BYTES;
    const out = new ByteWriter(this.document.payloadSize(term));
    this.document.writePayload(term, out);
    return out.bytes;
  }
}

async function updateTotals(index: Index, growth: Totals, out: IndexWriter): Promise<void> {
  if (!growth.nodes && !growth.words) return;
  const { nodes, words } = await readTotals(index);
  const lengths = out.run<number>(LENGTHS);
  if (nodes + growth.nodes <= 0) return lengths.delete(TOTALS, 0);
  const payload = lengths.set(TOTALS, 0);
  payload.varint(nodes + growth.nodes);
  payload.varint(words + growth.words);
}
