import type { Data, Uid } from '../contract/service.js';
import { call, hasType } from '../dql/calls.js';
import type { Call, Query } from '../dql/tree.js';
import type { ServerSchema } from './schema-cache.js';

/** What one call reads through: the server at the start of the transaction, with the transaction's own writes. */
export interface ServerView {
  /** The query has to be lowered. */
  read(query: Query): Promise<Data>;
  schema(isFresh?: boolean): Promise<ServerSchema>;
  readonly written: WrittenNodes;
}

/** The nodes that a transaction has changed. At a block's root, Dgraph's `has`, ranges and orders do not see them. */
export class WrittenNodes {
  private readonly byPredicate = new Map<string, Set<Uid>>();
  /** The nodes that DQL mutations named or made. Those of their variables are not known. */
  private inDql: Set<Uid> | undefined;

  add(predicate: string, uid: Uid): void {
    if (!this.byPredicate.get(predicate)?.add(uid)) this.byPredicate.set(predicate, new Set([uid]));
  }

  addFromDql(uids: Iterable<Uid>): void {
    this.inDql ??= new Set();
    for (const uid of uids) this.inDql.add(uid);
  }

  /** Root functions that between them find each node whose predicate was changed. There are none if none was. */
  rootsFor(predicate: string, { types }: ServerSchema): Call[] {
    const uids = [...new Set([...(this.byPredicate.get(predicate) ?? []), ...(this.inDql ?? [])])];
    const owners = this.inDql ? types.filter(({ fields }) => fields.includes(predicate)) : [];
    return [...(uids.length ? [call('uid', { kind: 'uids', uids })] : []), ...owners.map(({ name }) => hasType(name))];
  }
}
