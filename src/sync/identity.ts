// Devices know a node by one type and its key. DQL can give a node a second name, or half of one, and no change says that.

import { GraphError } from '../base/errors.js';
import type { NodeKey, SyncedSchema } from '../contract/sync-data.js';
import { nodesOfType } from '../graph/compound.js';
import type { Graph } from '../graph/graph.js';
import { difference, toUids } from '../posting/uids.js';
import { describeNode, groupByType } from './node-keys.js';
import { indexSchema } from './schema-index.js';

export function changesIdentity(node: NodeKey): GraphError {
  const message = `${describeNode(node)} syncs, so it cannot become a node of another synced type. Make a new node.`;
  return new GraphError('invalid-mutation', message);
}

/** Refuses a write that gives one of the nodes a synced type beside the one that it goes by. */
export async function refuseSecondTypes(
  before: Graph,
  after: Graph,
  schema: SyncedSchema,
  nodes: ReadonlyMap<number, NodeKey>,
) {
  for (const [type, typed] of await groupByType(after, toUids([...nodes.keys()]))) {
    const others = typed.toArray().filter((uid) => nodes.get(uid)?.type !== type);
    if (!others.length || !indexSchema(schema).findType(type)) continue;
    const node = nodes.get(difference(others, await nodesOfType(before, type, others))[0]);
    if (node) throw changesIdentity(node);
  }
}

/** Refuses a write that takes only the type from a node. Others would see it removed, while it and the edges to it stay here. */
export async function refuseKeptKeys(
  after: Graph,
  schema: SyncedSchema,
  gone: readonly (readonly [number, NodeKey])[],
) {
  for (const { name, key } of gone.length ? schema.types : []) {
    const own = new Map(gone.filter(([, { type }]) => type === name));
    const predicate = own.size > 0 && after.predicate(key.predicate);
    if (!predicate) continue;
    await after.column(predicate).visit(toUids([...own.keys()]), (uid, values) => {
      const node = own.get(uid);
      if (node && values.length)
        throw new GraphError(
          'invalid-mutation',
          `${describeNode(node)} syncs, so it cannot lose its type. Remove the node.`,
        );
    });
  }
}
