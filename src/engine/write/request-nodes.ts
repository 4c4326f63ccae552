import type { TentativeUids, UidAllocator } from '../../journal/uid-allocator.js';
import { writableUid, type NodeResolver, type NodeVariables } from '../../mutation/node-resolver.js';
import type { UpsertVariables } from '../../query/execute.js';
import { formatUid, type Value } from '../../values/value.js';

/** The nodes of one request. */
export class RequestNodes implements NodeResolver {
  readonly variables: NodeVariables | undefined;
  collided = false;
  /** For each variable that a set reads with `val()`, whether any subject had a value in it. */
  readonly valuesWritten = new Map<string, boolean>();
  private readonly blanks = new Map<string, number>();
  private readonly unnamed: number[] = [];
  private lowest = Infinity;
  private highest = 0;

  constructor(
    private readonly allocator: Pick<UidAllocator, 'allocate' | 'markUsed'>,
    private readonly tentative?: TentativeUids,
    upsert?: { bound: UpsertVariables; defined: ReadonlySet<string> },
  ) {
    this.variables = upsert && {
      has: (name) => upsert.defined.has(name),
      value: (name, subject, deleting): Value | undefined => {
        const value = upsert.bound.value(name, subject);
        if (!deleting && !this.valuesWritten.get(name)) this.valuesWritten.set(name, value !== undefined);
        return value;
      },
      nodes: (name, deleting) => {
        const uids = upsert.bound.uids(name);
        if (deleting) return uids;
        for (const uid of uids) this.use(uid);
        return uids.length ? uids : [this.blank(`uid(${name})`)];
      },
    };
  }

  blank(name: string): number {
    let uid = this.blanks.get(name);
    if (uid === undefined) this.blanks.set(name, (uid = this.allocate()));
    return uid;
  }

  anonymous(): number {
    const uid = this.allocate();
    this.unnamed.push(uid);
    return uid;
  }

  named(name: string, deleting: boolean): number {
    const uid = writableUid(name);
    if (!deleting) this.use(uid);
    return uid;
  }

  /** The uids of the new nodes by name, each moved by `shift`. */
  created(shift = 0): Record<string, string> {
    // Without a prototype, `__proto__` is a name like any other.
    const uids = Object.create(null) as Record<string, string>;
    for (const [name, uid] of this.blanks) uids[name] = formatUid(uid + shift);
    for (const [i, uid] of this.unnamed.entries()) uids[`dg.${this.lowest + shift}.${i + 1}`] = formatUid(uid + shift);
    return Object.setPrototypeOf(uids, Object.prototype) as Record<string, string>;
  }

  private allocate(): number {
    const uid = (this.highest = this.allocator.allocate());
    if (uid < this.lowest) this.lowest = uid;
    this.tentative?.uids.push(uid);
    return uid;
  }

  private use(uid: number): void {
    if (uid >= this.lowest && uid <= this.highest) this.collided = true;
    this.allocator.markUsed(uid, this.tentative);
  }
}
