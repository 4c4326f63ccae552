import { isBlob } from '../../base/blobs.js';
import type { Task } from '../../base/task.js';
import type { BlobRef } from '../../contract/blob.js';
import type { Operation, OperationList } from '../../contract/operations.js';
import { factsWithoutBlob, openVerifiedBlob } from '../../graph/blob-content.js';
import { blobsOf, findBlob, type StoredBlob } from '../../graph/blobs.js';
import { hasRemoteBlobs } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { BlobJob } from '../../journal/blob-job.js';
import { refuseMissingBlob } from '../../mutation/blob-list.js';
import { runOperations } from '../../mutation/operations/run.js';
import { unlessCorrupt } from '../../storage/envelope.js';
import { formatUid } from '../../values/value.js';
import type { Core } from '../core.js';
import type { SyncController } from '../sync/extension.js';
import type { BlobStore } from './blob-store.js';

/** `db.blob` verifies the hash of a blob up to this size. For a larger one, that would triple the cost of reading it. */
const MAX_HASHED_ON_READ = 1_000_000;

export const localBlobStore: BlobStore = {
  name: 'blob',
  newJob: ({ journal, leases }) => new BlobJob(journal, leases),
  prepare(job, lists, task) {
    const staging = withBlobRefs(lists, (sources) => job.add(sources, task));
    // The write may be refused before it gets to this failure.
    staging.catch(() => undefined);
    return async (context) => {
      const withRefs = await staging;
      for (const [hash, blob] of job.staged) context.draft.unlistedBlobs.set(hash, blob);
      return runOperations(context, withRefs);
    };
  },
  read,
  findDamage,
};

/** The lists with a reference in the place of each Blob. `store` keeps the bytes, and resolves to their hashes. */
export async function withBlobRefs(
  lists: readonly OperationList[],
  store: (sources: readonly Blob[]) => Promise<string[]>,
): Promise<OperationList[]> {
  const valuesOf = (operation: Operation) => ('hasBlobs' in operation ? operation.values : []);
  const sources = [...new Set(lists.flatMap(({ operations }) => operations.flatMap(valuesOf)).filter(isBlob))];
  const hashes = await store(sources);
  const texts = new Map<unknown, string>();
  for (const [i, source] of sources.entries()) {
    const { size, type, name = '' } = source as Blob & { name?: string };
    texts.set(source, JSON.stringify({ hash: hashes[i], size, type, name } satisfies BlobRef));
  }
  const withRefs = (operation: Operation): Operation =>
    'hasBlobs' in operation
      ? { ...operation, values: operation.values.map((value) => texts.get(value) ?? value) }
      : operation;
  return lists.map(({ name, operations }) => ({ name, operations: operations.map(withRefs) }));
}

async function read(core: Core, ref: BlobRef, task: Task, remote?: Pick<SyncController, 'download'>): Promise<File> {
  const { hash, type, name } = ref;
  const readFrom = async (graph: Graph) => {
    const stored = await findBlob(graph, hash);
    return stored && openVerifiedBlob(stored, graph, MAX_HASHED_ON_READ);
  };
  let blob = await core.read(task, readFrom);
  // A holder may have ended or lost its lease meanwhile.
  for (const holder of core.blobHolders) blob ??= await holder(hash, readFrom).catch(() => undefined);
  // The reference may have come from another tab, ahead of the news of its commit.
  blob ??= await core.read(task, readFrom, undefined, await core.journal.catchUp());
  blob ??= await remote?.download(ref, task);
  task.throwIfAborted();
  return new File([blob ?? refuseMissingBlob(hash)], name, { type });
}

async function findDamage(graph: Graph): ReturnType<BlobStore['findDamage']> {
  const intact = new Set<string>();
  const damaged: StoredBlob[] = [];
  for (const stored of await blobsOf(graph)) {
    if (await unlessCorrupt(() => openVerifiedBlob(stored, graph))) intact.add(stored.hash);
    else damaged.push(stored);
    graph.task.throwIfAborted();
  }
  // On a device that syncs, a blob that is not listed has only not been downloaded yet.
  const isSound = { has: (hash: string) => !damaged.some((blob) => blob.hash === hash) };
  const lostFacts = (await factsWithoutBlob(graph, hasRemoteBlobs(graph.state.catalog) ? isSound : intact)).map(
    ({ predicate, lang, uid, ref }) => {
      const node = formatUid(uid);
      return { predicate, ...(lang && { lang }), from: node, to: node, count: 1, blob: ref };
    },
  );
  return { damaged, lostFacts };
}
