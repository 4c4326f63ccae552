import { GraphError } from '../base/errors.js';
import { indexOf, UidBuffer, type Uids } from '../posting/uids.js';
import { parseUid } from '../values/uid.js';
import { formatUid, MAX_UID } from '../values/value.js';
import type { Loader } from './loader.js';
import { NameTable } from './name-table.js';

/** A uid, or `-n` for the `n`th new node. Getting uids means waiting, so new nodes get theirs a batch at a time. */
export type NodeRef = number;

/** The nodes of one import. */
export class NodeMap {
  created = 0;
  private readonly assigned = new UidBuffer();
  private readonly blanks = new NameTable();
  private readonly numbered = new NameTable();
  private highestKept = 0;
  private readonly unreserved = new UidBuffer();

  constructor(
    private readonly loader: Loader,
    private keepUids: boolean,
  ) {}

  readonly create = (): NodeRef => -++this.created;

  /** `create` gives the node for a name that is met for the first time. */
  blank(name: string, create = this.create): NodeRef {
    return this.blanks.numberOf(name, create);
  }

  /** The node that the file calls by a uid. Undefined when the text is not a uid. */
  byUid(text: string, create = this.create): NodeRef | undefined {
    const uid = parseUid(text);
    if (uid === undefined) return undefined;
    return uid > MAX_UID ? this.numbered.numberOf(BigInt(text).toString(), create) : this.byNumber(uid, create);
  }

  byNumber(uid: number, create = this.create): NodeRef {
    return this.keepUids && uid > 0 ? this.kept(uid) : this.numbered.numberOf(String(uid), create);
  }

  /** Keeps the file's uids from here on. Reserving them all at once leaves none for other writers meanwhile. */
  async keepAll(highest: number): Promise<void> {
    this.keepUids = true;
    this.kept(highest);
    await this.reserveKeptUids();
  }

  /** Call this before a write that uses kept uids. It takes a storage transaction when there are higher ones. */
  async reserveKeptUids(): Promise<void> {
    const { items, length } = this.unreserved;
    this.unreserved.length = 0;
    if (length) await this.loader.keepUids(this.highestKept, items.subarray(0, length));
  }

  /** Gives uids to the nodes that lack one. */
  async assign(): Promise<void> {
    const { loader, assigned } = this;
    if (assigned.length === this.created) return;
    await this.reserveKeptUids();
    await loader.reserve(this.created - assigned.length);
    while (assigned.length < this.created) assigned.push(loader.newUid());
  }

  /** The uids that `assign` has given out. */
  newUids(): Uids {
    return this.assigned.toSet();
  }

  /** The uid of a node. A new node has one only after `assign`. */
  uidOf(node: NodeRef): number {
    return node > 0 ? node : this.assigned.items[-node - 1];
  }

  private kept(uid: number): NodeRef {
    const { items, length } = this.assigned;
    if (length && uid >= items[0] && indexOf(items.subarray(0, length), uid) >= 0) {
      const advice = 'Put the highest uid at the top of the file, or import without keepUids.';
      const message = `The uid ${formatUid(uid)} has already gone to a node that the file gives no uid. ${advice}`;
      throw new GraphError('invalid-file', message);
    }
    this.highestKept = Math.max(this.highestKept, uid);
    this.unreserved.push(uid);
    return uid;
  }
}
