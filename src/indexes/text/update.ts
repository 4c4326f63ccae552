// Turns changed values into the postings that differ.

import { ByteWriter, NO_BYTES, sameBytes } from '../../base/bytes.js';
import type { PostingWriter } from '../../posting/posting-writer.js';
import type { Change, Index, IndexWriter } from '../contract.js';
import { DocumentReader, type Term } from './document.js';
import { LENGTHS, LONG_TEXTS, readTotals, TOTALS, type Totals } from './layout.js';
import { analyzerOf } from './text-index.js';
import { updateVocabulary } from './vocabulary.js';

/** What a kind of index keeps; each includes the ones before. */
export type Detail = 'terms' | 'positions' | 'statistics';

export async function updateIndex(
  detail: Detail,
  index: Index,
  changes: readonly Change[],
  out: IndexWriter,
): Promise<void> {
  const { task } = index.column;
  const update = new Update(detail, new DocumentReader(analyzerOf(index)), out);
  for (let i = 0; i < changes.length; i++) {
    update.apply(changes[i]);
    if (i % 8 === 7 && task.due) await task.pause();
  }
  if (detail !== 'statistics') return;
  await updateTotals(index, update.growth, out);
  await updateVocabulary(index, update.document.vocabularyChanges(), out);
}

class Update {
  readonly growth: Totals = { nodes: 0, words: 0 };
  private readonly postings: PostingWriter<string>;
  private readonly scratch = new ByteWriter();

  constructor(
    private readonly detail: Detail,
    readonly document: DocumentReader,
    private readonly out: IndexWriter,
  ) {
    this.postings = out.run();
  }

  apply({ uid, before, after }: Change): void {
    const { document, growth } = this;
    let old: Map<Term, Uint8Array> | undefined;
    let oldLongLength = 0;
    if (before.length) {
      document.read(before, -1);
      old = new Map(document.terms.map((term) => [term, this.payloadOf(term)]));
      oldLongLength = document.isShort ? 0 : document.length;
      growth.nodes--;
      growth.words -= document.length;
    }
    document.read(after, 1);
    if (after.length) growth.nodes++;
    growth.words += document.length;
    this.writePostings(uid, old);
    if (this.detail === 'statistics') this.writeLongLength(uid, oldLongLength);
  }

  private writePostings(uid: number, old: Map<Term, Uint8Array> | undefined): void {
    const { document, postings } = this;
    for (const term of document.terms) {
      const stored = old?.get(term);
      if (stored && sameBytes(stored, this.payloadOf(term))) continue;
      if (term.slot < 0) term.slot = postings.slotOf(term.text);
      const payload = postings.setAt(term.slot, uid);
      if (this.detail !== 'terms') document.writePayload(term, payload);
    }
    if (old) for (const term of old.keys()) if (!document.has(term)) postings.delete(term.text, uid);
  }

  private writeLongLength(uid: number, stored: number): void {
    const length = this.document.isShort ? 0 : this.document.length;
    if (length === stored) return;
    const lengths = this.out.run<number>(LENGTHS);
    if (length) lengths.set(LONG_TEXTS, uid).varint(length);
    else lengths.delete(LONG_TEXTS, uid);
  }

  private payloadOf(term: Term): Uint8Array {
    if (this.detail === 'terms') return NO_BYTES;
    this.scratch.length = 0;
    this.document.writePayload(term, this.scratch);
    return this.scratch.finish();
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
