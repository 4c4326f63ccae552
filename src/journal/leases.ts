import { GraphError } from '../base/errors.js';
import type { Writing } from '../storage/store.js';
import { storageCleared, type Journal } from './journal.js';
import {
  deleteRetired,
  dropClaims,
  oldestNeeded,
  readLedger,
  writeLedger,
  type ClaimRecord,
  type Ledger,
} from './lease-table.js';
import { randomId, readHead } from './meta.js';
import type { Version } from './version.js';

/** Longer than the minute by which a background tab's timers can be late. */
const CLAIM_MS = 150_000;

/** A stored hold on blocks, which other tabs respect until it is released, expires, or its tab is seen to be gone. */
export class Claim {
  private readonly renewal: ReturnType<typeof setInterval>;

  constructor(
    private readonly claims: Claims,
    private readonly databaseId: number,
    readonly record: ClaimRecord,
    private readonly unlock: (() => void) | undefined,
  ) {
    this.renewal = setInterval(() => void this.write(() => undefined).catch(() => undefined), CLAIM_MS / 5);
    // In Node, an export that nobody finishes must not keep the process alive.
    (this.renewal as unknown as { unref?: () => void }).unref?.();
  }

  /** Writes only while the claim stands, and renews it. */
  write(work: (writing: Writing) => void): Promise<void> {
    return this.claims.update(this.databaseId, (writing, ledger) => {
      this.findIn(ledger).expires = Date.now() + CLAIM_MS;
      work(writing);
    });
  }

  stands(): Promise<boolean> {
    return this.write(() => undefined).then(
      () => true,
      () => false,
    );
  }

  findIn(ledger: Ledger): ClaimRecord {
    const record = ledger.claims.find(({ id }) => id === this.record.id);
    if (record) return record;
    throw snapshotExpired();
  }

  /** Gives the claim up, with anything staged under it. Never fails: a later sweep does what this could not. */
  async release(): Promise<void> {
    if (!this.forget()) return;
    await this.claims.drop(this.databaseId, ({ id }) => id === this.record.id).catch(() => undefined);
  }

  /** For when the record has been removed already. False when this was done before. */
  forget(): boolean {
    clearInterval(this.renewal);
    this.unlock?.();
    return this.claims.held.delete(this);
  }
}

/** This tab's claims, and the sweeping of everybody's. */
export class Claims {
  readonly held = new Set<Claim>();

  constructor(private readonly journal: Journal) {}

  /** Protects `version` if its blocks are still there, and in any case every version that a later `sync` finds. */
  async take(version: Version, forJob = false): Promise<Claim> {
    const { databaseId, number: generation } = version.generation;
    const id = randomId();
    const unlock = await lock(id);
    try {
      const record = await this.update(databaseId, (_, ledger) => {
        const earlierAttempt = ledger.claims.find((claim) => claim.id === id);
        if (earlierAttempt) return earlierAttempt;
        const job = forJob ? ledger.nextJob++ : undefined;
        const claim = { id, generation, job, expires: Date.now() + CLAIM_MS, locked: unlock !== undefined };
        ledger.claims.push(claim);
        return claim;
      });
      const claim = new Claim(this, databaseId, record, unlock);
      this.held.add(claim);
      return claim;
    } catch (error) {
      unlock?.();
      throw error;
    }
  }

  /** A claim for a reader, who can go on without one when the disk is full. */
  tryTake(version: Version): Promise<Claim | undefined> {
    return this.take(version).catch(() => undefined);
  }

  /** Removes the claims of tabs that are gone or silent, and the blocks that nobody needs. */
  async sweep(): Promise<void> {
    const { journal } = this;
    const { databaseId } = journal.current.generation;
    const ledger = await journal.store.read(['meta'], async (reading) =>
      (await readHead(reading))?.id === databaseId ? readLedger(reading) : undefined,
    );
    if (!ledger) return;
    const mine = new Set([...this.held].map(({ record }) => record.id));
    const others = ledger.claims.filter(({ id }) => !mine.has(id));
    // Locks are looked at after the ledger, since a claim's lock is taken before its record is written.
    const locks = others.some(({ locked }) => locked) ? await heldLocks() : undefined;
    const gone = others.filter(({ id, locked, expires }) => {
      const left = expires - Date.now();
      return left < 0 || left > 2 * CLAIM_MS || (locked && locks?.has(lockName(id)) === false);
    });
    const oldest = oldestNeeded(ledger, journal.oldestRead);
    if (!gone.length && !ledger.retired.some(({ generation }) => generation <= oldest)) return;
    await this.drop(databaseId, (claim) =>
      gone.some(({ id, expires }) => id === claim.id && expires === claim.expires),
    );
  }

  drop(databaseId: number, doomed: (claim: ClaimRecord) => boolean): Promise<void> {
    return this.update(databaseId, (writing, ledger) => {
      dropClaims(writing, ledger, doomed);
      deleteRetired(writing, ledger, this.journal.oldestRead);
    });
  }

  /** Changes the ledger and the blocks together. */
  async update<T>(databaseId: number, work: (writing: Writing, ledger: Ledger) => T): Promise<T> {
    const { journal } = this;
    const done = await journal.store.write(['meta', 'blocks'], async (writing) => {
      // Both at once, since a busy worker may look at its events only now and then.
      const reading = readLedger(writing);
      reading.catch(() => undefined);
      if ((await readHead(writing))?.id !== databaseId) return undefined;
      const ledger = await reading;
      const result = work(writing, ledger);
      writeLedger(writing, ledger);
      return { result };
    });
    if (done) return done.result;
    await journal.sync();
    throw storageCleared();
  }
}

export function snapshotExpired(cause?: unknown): GraphError {
  const message = 'The work lost its hold on the data, as happens when a tab is frozen for minutes. Start it again.';
  return new GraphError('snapshot-expired', message, { cause });
}

function lockName(id: number): string {
  return `pocketgraph:claim:${id}`;
}

/** Pages on plain http have no Web Locks. */
function lockManager(): LockManager | undefined {
  return typeof navigator === 'undefined' ? undefined : navigator.locks;
}

/** Takes a lock that nobody else wants, only so that its release shows the end of this tab. */
function lock(id: number): Promise<(() => void) | undefined> {
  return new Promise((grant) => {
    const locks = lockManager();
    if (!locks) grant(undefined);
    else locks.request(lockName(id), () => new Promise<void>(grant)).catch(() => grant(undefined));
  });
}

async function heldLocks(): Promise<Set<string | undefined> | undefined> {
  const state = await lockManager()
    ?.query()
    .catch(() => undefined);
  return state?.held && new Set(state.held.map(({ name }) => name));
}
