import type { OperationList, OperationOutcome } from '../../contract/operations.js';
import type { Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { malformed } from './check.js';

const BINDING_KINDS: readonly string[] = ['create', 'expect', 'find', 'refer', 'alias'];

/** The nodes that the numbers of one list of operations stand for. */
export class NodeTable {
  /** By number, the one node that it stands for. It is 0 for the number of a `find`, and for one that is not bound. */
  readonly uids: Uint32Array;
  /** By number, 1 if the list made that node. */
  readonly isNew: Uint8Array;
  private readonly found = new Map<number, Uids>();

  constructor(private readonly list: OperationList) {
    const size = list.operations.reduce(
      (sum, { kind, nodes }) => sum + (BINDING_KINDS.includes(kind) ? nodes.length : 0),
      0,
    );
    this.uids = new Uint32Array(size);
    this.isNew = new Uint8Array(size);
  }

  bind(node: number, uid: number): void {
    this.checkUnbound(node);
    this.uids[node] = uid;
  }

  bindAll(node: number, uids: Uids): void {
    this.checkUnbound(node);
    this.found.set(node, uids);
  }

  /** All the nodes of a number. A loop over many rows does well to look in `uids` first. */
  all(node: number): Uids {
    const uids = this.uids[node] ? Uint32Array.of(this.uids[node]) : this.found.get(node);
    if (!uids) throw malformed('a node number that an earlier operation has bound');
    return uids;
  }

  /** The node of a number that stands for just one. */
  one(node: number): number {
    if (!this.uids[node]) throw malformed('the number of one node, which an earlier operation has bound');
    return this.uids[node];
  }

  outcome(): OperationOutcome {
    const uids = new Array<string | undefined>(this.uids.length).fill(undefined);
    for (const operation of this.list.operations) {
      if (operation.kind !== 'create' && !(operation.kind === 'expect' && 'key' in operation.target)) continue;
      for (const node of operation.nodes) if (this.uids[node]) uids[node] = formatUid(this.uids[node]);
    }
    return { uids, found: [...this.found.values()].at(-1)?.length };
  }

  private checkUnbound(node: number): void {
    if (this.uids[node] !== 0 || this.found.has(node)) throw malformed('node numbers from 0 up, each bound once');
  }
}
