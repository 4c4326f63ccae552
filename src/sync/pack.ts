// Most changes of a write are about the same node as the one before, so they are stored and sent without its name.

import { GraphError } from '../base/errors.js';
import type { SyncChange } from '../contract/sync-data.js';
import type { PackedChange } from '../contract/sync-protocol.js';

export function packChanges(changes: readonly SyncChange[]): PackedChange[] {
  return changes.map((change, i) => {
    if (i === 0 || change.key !== changes[i - 1].key || change.type !== changes[i - 1].type) return change;
    // JSON leaves these out, and copying an object whole is several times quicker than leaving members out.
    return { ...change, type: undefined, key: undefined };
  });
}

export function unpackChanges(changes: readonly PackedChange[]): SyncChange[] {
  let type: string | undefined;
  let key: string | undefined;
  return changes.map((change) => {
    type = change.type ?? type;
    key = change.key ?? key;
    if (type !== undefined && key !== undefined) return { ...change, type, key };
    throw new GraphError('invalid-mutation', 'The first change of a write has to give the type and key of its node.');
  });
}
