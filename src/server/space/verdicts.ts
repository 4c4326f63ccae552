// What the author of a write is told.

import type { GraphError } from '../../base/errors.js';
import type { SyncChange, SyncedSchema } from '../../contract/sync-data.js';
import type { Verdict } from '../../contract/sync-protocol.js';
import type { Graph } from '../../graph/graph.js';
import { toUids } from '../../posting/uids.js';
import { describeNode, findKeys } from '../../sync/node-keys.js';

export type Judgement = Omit<Verdict, 'number'>;

/** A verdict is kept for good, and a message may quote any amount of a write. */
const MAX_MESSAGE_LENGTH = 1000;
/** A uid, or a quoted text, which may look like one. */
const QUOTE_OR_UID = /"(?:[^"\\]|\\.)*"|\b0x[\da-f]{1,8}\b/g;

export function overwroteVerdict(lost: readonly SyncChange[]): Judgement | undefined {
  const [first] = lost;
  if (!first || !('field' in first)) return undefined;
  const others = lost.length > 1 ? `, and ${lost.length - 1} more` : '';
  const message = `The write replaced what another had put in the ${first.field} of ${describeNode(first)}${others}.`;
  return { code: 'overwrote', message, lost };
}

/** The engine names nodes by uids, which mean nothing on a device. So each is looked up in the graphs, and named by key. */
export async function rejectionFor(
  error: GraphError,
  schema: SyncedSchema,
  graphs: readonly Graph[],
): Promise<Judgement> {
  const message = error.message.slice(0, MAX_MESSAGE_LENGTH);
  const uids = toUids((message.match(QUOTE_OR_UID) ?? []).map(Number).filter((uid) => uid > 0));
  const keys = uids.length ? await Promise.all(graphs.map((graph) => findKeys(graph, schema, uids))) : [];
  const named = (text: string) => {
    const [node] = keys.flatMap((own) => own.get(Number(text)) ?? []);
    return node ? describeNode(node) : text;
  };
  return { code: error.code, message: message.replace(QUOTE_OR_UID, named) };
}
