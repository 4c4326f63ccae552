// Finding damaged blocks, and reading around them.

import type { LostFacts } from '../../contract/rescue.js';
import { blobChange, BLOBS_RUN } from '../../graph/blobs.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { edgesRun, valuesRun } from '../../graph/run-names.js';
import { Directory, StoredRun, type BlockEntry } from '../../posting/directory.js';
import type { ReadContext } from '../../posting/run.js';
import type { RunState } from '../../posting/snapshot.js';
import { unlessCorrupt } from '../../storage/envelope.js';
import { formatUid } from '../../values/value.js';
import { BLOB_STORES } from '../blobs/blob-store.js';

const BLOCKS_PER_READ = 32;

/** A run's blocks, with those among them that cannot be read. */
export interface RunDamage {
  readonly blocks: readonly BlockEntry[];
  readonly damaged: ReadonlySet<BlockEntry>;
}

/**
 * Reads a run from storage, past the cache, which may hold a good copy of a block that has since been damaged. It gives
 * undefined if the directory itself is damaged, which only format 1 stores apart.
 */
export async function scanForDamage(run: StoredRun, { cache, task }: ReadContext): Promise<RunDamage | undefined> {
  const encoded = run.inline ?? (await unlessCorrupt(() => cache.source([run.ref])))?.[0];
  if (!encoded) return undefined;
  const { blocks } = Directory.decode(encoded);
  const damaged = new Set<BlockEntry>();
  for (let at = 0; at < blocks.length; at += BLOCKS_PER_READ) {
    const batch = blocks.slice(at, at + BLOCKS_PER_READ);
    const contents = await Promise.all(batch.map((block) => unlessCorrupt(() => cache.source([block]))));
    for (const [i, block] of batch.entries()) if (!contents[i]) damaged.add(block);
    task.throwIfAborted();
  }
  return { blocks, damaged };
}

/** The graph without its damaged values, edges and blobs, and what those held. Its indexes must not be used. */
export async function withoutDamage(graph: Graph): Promise<{ intact: Graph; lostFacts: LostFacts[] }> {
  const { catalog, snapshot } = graph.state;
  const mended = new Map<string, RunState>();
  const lostFacts: LostFacts[] = [];
  const mend = async (run: string, predicate?: Predicate, lang?: string) => {
    const { stored, layers } = snapshot.state(run);
    const scan = stored && (await scanForDamage(stored, graph));
    if (!stored || scan?.damaged.size === 0) return;
    // A block covers all that lies before the next one, so the others close up over a gap.
    const kept = scan?.blocks.filter((block) => !scan.damaged.has(block)) ?? [];
    mended.set(run, { stored: kept.length ? StoredRun.of(new Directory(kept), stored.ref) : undefined, layers });
    if (!predicate) return;
    const lost = scan ? lostRanges(predicate, scan) : [{ from: formatUid(1), count: stored.postings }];
    for (const range of lost) lostFacts.push({ predicate: predicate.name, ...(lang && { lang }), ...range });
  };
  for (const predicate of graph.predicates()) {
    for (const [lang, run] of dataRunsOf(predicate)) await mend(run, predicate, lang);
  }
  await mend(BLOBS_RUN);
  const readable = snapshot.replace(mended);
  const blobs = await graph.task.parts
    .require(BLOB_STORES, 'blob')
    .findDamage(graph.at({ catalog, snapshot: readable }));
  const intact = blobs.damaged.length ? readable.apply([blobChange([], blobs.damaged)]) : readable;
  return { intact: graph.at({ catalog, snapshot: intact }), lostFacts: lostFacts.concat(blobs.lostFacts) };
}

function dataRunsOf(predicate: Predicate): [lang: string, run: string][] {
  if (predicate.type === 'uid') return [['', edgesRun(predicate, false)]];
  return ['', ...predicate.languages].map((lang) => [lang, valuesRun(predicate, lang)]);
}

/** A subject is the key of an edge's posting, and the uid of a value's. */
function lostRanges({ type }: Predicate, { blocks, damaged }: RunDamage): Pick<LostFacts, 'from' | 'to' | 'count'>[] {
  const subjectOf = ({ key, uid }: BlockEntry) => (type === 'uid' ? Number(key) : Math.max(1, uid));
  return blocks.flatMap((block, index) => {
    if (!damaged.has(block)) return [];
    const next = blocks.at(index + 1);
    // One node's edges can go on in the next block.
    const to = next && formatUid(subjectOf(next) - (type === 'uid' && next.uid ? 0 : 1));
    return [{ from: formatUid(subjectOf(block)), ...(to && { to }), count: block.postings }];
  });
}
