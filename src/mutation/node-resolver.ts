import { GraphError } from '../base/errors.js';
import type { UpsertVariables } from '../query/execute.js';
import { parseUid } from '../values/uid.js';
import { formatUid, MAX_UID, type Value } from '../values/value.js';

/** Where a write gets the uids of its new nodes. */
export interface UidSource {
  /** Returns the first of `count` new uids in a row. */
  allocate(count: number): number;
  /** Notes a uid that the write chose itself, so that no new node gets it. */
  markUsed(uid: number): void;
}

/** The variables of an upsert's query, and the names of all that it defines. */
export interface Upsert {
  readonly variables: UpsertVariables;
  readonly defined: ReadonlySet<string>;
}

/** Gives the nodes and values that the names in one DQL request stand for. */
export class NodeResolver {
  /** Set when the request named a uid that it had just given to a new node. */
  collided = false;
  /** For each variable that a set reads with `val()`, whether any subject had a value in it. */
  readonly valuesWritten = new Map<string, boolean>();
  private readonly blanks = new Map<string, number>();
  private readonly unnamed: number[] = [];
  private lowest = Infinity;
  private highest = 0;

  constructor(
    private readonly uids: UidSource,
    readonly upsert: Upsert | undefined,
  ) {}

  /** The node of a blank name, given without `_:`. */
  blank(name: string): number {
    let uid = this.blanks.get(name);
    if (uid === undefined) this.blanks.set(name, (uid = this.allocate()));
    return uid;
  }

  /** A new node for a JSON object that has no `uid`. */
  anonymous(): number {
    const uid = this.allocate();
    this.unnamed.push(uid);
    return uid;
  }

  /** The node of a uid in text. */
  named(name: string, deleting: boolean): number {
    const uid = writableUid(name);
    if (!deleting) this.use(uid);
    return uid;
  }

  /** The nodes of `uid(name)`. In a set, an empty variable stands for one new node. */
  inVariable(name: string, deleting: boolean): Iterable<number> {
    const uids = this.variablesWith(name).uids(name);
    if (deleting) return uids;
    for (const uid of uids) this.use(uid);
    return uids.length ? uids : [this.blank(`uid(${name})`)];
  }

  /** `val(name)` for one subject. */
  value(name: string, subject: number, deleting: boolean): Value | undefined {
    const value = this.variablesWith(name).value(name, subject);
    if (!deleting && !this.valuesWritten.get(name)) this.valuesWritten.set(name, value !== undefined);
    return value;
  }

  /** The uids of the new nodes, by name. */
  created(): Record<string, string> {
    // Without a prototype, `__proto__` is a name like any other.
    const uids = Object.create(null) as Record<string, string>;
    for (const [name, uid] of this.blanks) uids[name] = formatUid(uid);
    for (const [i, uid] of this.unnamed.entries()) uids[`dg.${this.lowest}.${i + 1}`] = formatUid(uid);
    return Object.setPrototypeOf(uids, Object.prototype) as Record<string, string>;
  }

  private variablesWith(name: string): UpsertVariables {
    if (this.upsert?.defined.has(name)) return this.upsert.variables;
    throw new GraphError('invalid-mutation', `The variable ${name} is not defined. Define it in the upsert's query.`);
  }

  private allocate(): number {
    const uid = (this.highest = this.uids.allocate(1));
    if (uid < this.lowest) this.lowest = uid;
    return uid;
  }

  private use(uid: number): void {
    if (uid >= this.lowest && uid <= this.highest) this.collided = true;
    this.uids.markUsed(uid);
  }
}

/** The uid that a write names. */
export function writableUid(name: string): number {
  const uid = parseUid(name);
  if (uid === undefined) {
    const advice = 'Use a uid such as 0x2a, or a blank name such as _:a for a new node.';
    throw new GraphError('invalid-mutation', `${JSON.stringify(name.slice(0, 80))} does not name a node. ${advice}`);
  }
  if (uid > 0 && uid <= MAX_UID) return uid;
  throw new GraphError('invalid-mutation', `The uid ${name} is out of range: uids run from 0x1 to 0xffffffff.`);
}
