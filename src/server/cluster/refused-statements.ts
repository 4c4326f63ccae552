// Finds the statements of the mirror that Dgraph refuses, by trying halves of them in transactions that are aborted.

import { messageOf } from '../../base/errors.js';
import type { Mutation, Nquad } from '../../dql/mutation-tree.js';
import { printMutation } from '../../dql/print-nquads.js';
import { isRefusal, type DgraphClient } from './dgraph-client.js';
import { partsOf } from './send-commit.js';

/** The space's writes wait meanwhile. After this many trials, a group that is refused is left out whole. */
const MAX_TRIALS = 400;
/** Dgraph may quote a whole value. */
const MAX_REASON_LENGTH = 200;

export class RefusedStatements {
  private readonly reasons = new Map<string, string>();
  private trials = 0;

  constructor(private readonly client: DgraphClient) {}

  reasonFor(nquad: Nquad): string | undefined {
    return this.reasons.size ? this.reasons.get(JSON.stringify(nquad)) : undefined;
  }

  /** Resolves to false if the mirror is not at fault: none of it is refused, or `harmless` is too. */
  async search(mirror: Mutation, harmless: Nquad): Promise<boolean> {
    if (await this.attempt({ delete: [], set: [harmless] })) return false;
    const known = this.reasons.size;
    for (const part of partsOf(mirror)) {
      await this.bisect('delete', part.delete);
      await this.bisect('set', part.set);
    }
    return this.reasons.size > known;
  }

  private async bisect(section: 'delete' | 'set', nquads: readonly Nquad[]): Promise<void> {
    const refusal = nquads.length && (await this.attempt({ delete: [], set: [], [section]: nquads }));
    if (!refusal) return;
    if (nquads.length === 1 || this.trials > MAX_TRIALS) {
      for (const nquad of nquads) this.reasons.set(JSON.stringify(nquad), `it. ${refusal.slice(0, MAX_REASON_LENGTH)}`);
      return;
    }
    const half = nquads.length >> 1;
    await this.bisect(section, nquads.slice(0, half));
    await this.bisect(section, nquads.slice(half));
  }

  /** Gives Dgraph's message if it refuses. */
  private async attempt(mutation: Mutation): Promise<string | undefined> {
    this.trials++;
    const transaction = this.client.transaction();
    try {
      await transaction.mutateRepeatably(printMutation(mutation), undefined);
      return undefined;
    } catch (error) {
      if (isRefusal(error)) return messageOf(error);
      throw error;
    } finally {
      await transaction.abort();
    }
  }
}
