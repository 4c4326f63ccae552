// The table of open spaces. A space opens when it is first held, and closes some time after its last holder lets go, or
// sooner if another needs its place. It is never open twice: a space that is closing is opened again only afterwards.

import { unref } from '../base/async.js';
import { GraphError } from '../base/errors.js';
import type { ServerLimits } from './limits.js';

/** A space that stays open until `release` is called. Calling that more than once is harmless. */
export interface SpaceHold<Space> {
  readonly space: Space;
  readonly release: () => void;
}

/** No place is free for now. Unlike a space that fails to open, that passes by itself. */
export class TooManySpaces extends GraphError {}

interface Entry<Space> {
  readonly opening: Promise<Space>;
  holders: number;
  idleTimer?: ReturnType<typeof setTimeout>;
}

export class OpenSpaces<Space extends { close(): Promise<void> }> {
  /** In the order of their last release. */
  private readonly entries = new Map<string, Entry<Space>>();
  private readonly closing = new Map<string, Promise<void>>();
  private readonly running = new Set<Promise<unknown>>();
  private isClosed = false;

  constructor(
    private readonly open: (name: string) => Promise<Space>,
    private readonly limits: Pick<ServerLimits, 'openSpaces' | 'idleMs'>,
    private readonly onError: (error: unknown) => void,
  ) {}

  async hold(name: string): Promise<SpaceHold<Space>> {
    if (this.isClosed) throw new GraphError('closed', 'The server is closed.');
    const entry = this.entries.get(name) ?? this.add(name);
    entry.holders++;
    clearTimeout(entry.idleTimer);
    let isHeld = true;
    const release = () => {
      if (isHeld && --entry.holders === 0) this.onIdle(name, entry);
      isHeld = false;
    };
    return { space: await entry.opening, release };
  }

  /** Holds a space while the work runs. Closing waits for that. */
  async use<T>(name: string, work: (space: Space) => Promise<T>): Promise<T> {
    const running = this.hold(name).then(async ({ space, release }) => {
      try {
        return await work(space);
      } finally {
        release();
      }
    });
    this.running.add(running);
    return running.finally(() => this.running.delete(running));
  }

  /** Lets the work of `use` finish, and then closes every space, held or not. */
  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.allSettled(this.running);
    for (const [name, entry] of this.entries) void this.evict(name, entry);
    await Promise.all(this.closing.values());
  }

  private add(name: string): Entry<Space> {
    const ready = Promise.all([this.closing.get(name), this.makeRoom()]);
    const entry = { opening: ready.then(() => this.open(name)), holders: 0 };
    this.entries.set(name, entry);
    // The next holder tries again.
    entry.opening.catch(() => this.entries.get(name) === entry && this.entries.delete(name));
    return entry;
  }

  private makeRoom(): Promise<void> | undefined {
    const { openSpaces } = this.limits;
    if (this.entries.size < openSpaces) return undefined;
    for (const [name, entry] of this.entries) if (entry.holders === 0) return this.evict(name, entry);
    throw new TooManySpaces('limit-exceeded', `Too many spaces are in use: the openSpaces limit is ${openSpaces}.`);
  }

  private onIdle(name: string, entry: Entry<Space>): void {
    if (this.entries.get(name) !== entry) return;
    this.entries.delete(name);
    this.entries.set(name, entry);
    entry.idleTimer = unref(setTimeout(() => void this.evict(name, entry), this.limits.idleMs));
  }

  private evict(name: string, entry: Entry<Space>): Promise<void> {
    clearTimeout(entry.idleTimer);
    this.entries.delete(name);
    const closed: Promise<void> = entry.opening
      // The holders have been told if it failed to open.
      .then(
        (space) => space.close().catch(this.onError),
        () => undefined,
      )
      .finally(() => this.closing.get(name) === closed && this.closing.delete(name));
    this.closing.set(name, closed);
    return closed;
  }
}
