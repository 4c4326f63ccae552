// The database of a space holds only references to blobs. Their bytes are in the server's store of files.

import { GraphError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Operation, OperationList } from '../../contract/operations.js';
import { withBlobRefs } from '../../engine/blobs/local-blob-store.js';
import { hashOf } from '../../graph/blob-content.js';
import type { Graph } from '../../graph/graph.js';
import { isBlobIndexRun } from '../../mutation/blob-list.js';

/** The files of one space. */
export interface SpaceFiles {
  put(hash: string, blob: Blob): Promise<void>;
}

export function hasBlobs(lists: readonly OperationList[]): boolean {
  return lists.some(({ operations }) => operations.some((operation) => 'hasBlobs' in operation));
}

/** Stores the Blobs among the values of the server's own write, and puts references in their place. */
export async function withFilesStored(
  lists: readonly OperationList[],
  files: SpaceFiles | undefined,
  task: Task,
): Promise<readonly OperationList[]> {
  if (!hasBlobs(lists)) return lists;
  const store = async (blob: Blob) => {
    if (!files) throw new GraphError('unsupported', 'This server has nowhere to keep files.');
    const hash = await hashOf(blob, task);
    await files.put(hash, blob);
    return hash;
  };
  const withRefs = await withBlobRefs(lists, (blobs) => Promise.all(blobs.map(store)));
  return withRefs.map(({ name, operations }) => ({ name, operations: operations.map(withoutBlobs) }));
}

function withoutBlobs(operation: Operation): Operation {
  if (!('hasBlobs' in operation)) return operation;
  const { hasBlobs: _, ...plain } = operation;
  return plain;
}

/** The hashes of all the blobs that nodes refer to. */
export async function referencedHashes(graph: Graph): Promise<Set<string>> {
  const hashes = new Set<string>();
  for (const [run] of graph.state.snapshot.runs()) {
    if (!isBlobIndexRun(run)) continue;
    for await (const { segment, from, to } of graph.run<string>(run).scan()) {
      for (let at = from; at < to; at++) hashes.add(segment.keys[segment.keyIndexAt(at)]);
    }
  }
  return hashes;
}
