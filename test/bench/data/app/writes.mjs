// The issue tracker's write workloads. Making one applies it to the reference, so they must run in the order of their making.

import { seeded, several, shuffledIds } from '../random.mjs';
import { checkedWorkload } from './reads.mjs';
import { keyOf, NOW, STATUSES, URGENT } from './tracker.mjs';

const BODY = 'A remark of ordinary length, as someone might leave on an issue';

export class Writes {
  #random = seeded(8);
  #clock = NOW;
  #newKeys = 0;

  constructor(reference, measurements) {
    Object.assign(this, { reference, measurements });
  }

  /** A time later than all before it. */
  tick(milliseconds = 1000) {
    return (this.#clock += milliseconds);
  }

  /** So many different issues, all of which were loaded and are not deleted. */
  issueIds(count) {
    return shuffledIds(this.#random, this.reference.issueCount)
      .filter((id) => this.reference.issue(id))
      .slice(0, count);
  }

  /** Writes have no answer to check. What they stored is checked by the workloads of `checks`. */
  workload(query, inputs) {
    for (const input of inputs) this.reference.writes[query](input);
    return { query, inputs, check: () => {} };
  }

  /** Workloads that read back the given issues, the totals, and the lists that depend on the indexes. */
  checks(keys = []) {
    const { reference } = this;
    return [
      checkedWorkload(reference, 'withComments', keys),
      checkedWorkload(reference, 'totals', [null]),
      checkedWorkload(reference, 'countAll', [null]),
      checkedWorkload(reference, 'newest', [null]),
      checkedWorkload(reference, 'byPriority', [{ project: 1 }]),
      checkedWorkload(reference, 'word', ['imported']),
    ];
  }

  /** Two passes of the small writes, one of the large ones, and the checks of them all. */
  round() {
    const small = several(2, () => this.#small());
    const large = this.#large();
    const ids = small.flatMap(({ update, transaction, deleteIssue }) => [
      ...[...update.inputs, ...transaction.inputs].map(({ id }) => id),
      ...deleteIssue.inputs,
    ]);
    const upserted = large.upsert.inputs[0].slice(0, 20).map(({ key }) => key);
    return { small, large, checks: this.checks([...ids.map(keyOf), ...upserted]) };
  }

  #small() {
    const random = this.#random;
    const each = (query, count, make) =>
      this.workload(query, this.issueIds(this.measurements.scaled(count, 5)).map(make));
    return {
      update: each('update', 40, (id) => ({ id, status: random.pick(STATUSES), updated: this.tick() })),
      transaction: each('transaction', 20, (id) => ({
        id,
        author: 1 + random.below(200),
        created: this.tick(),
        body: BODY,
      })),
      deleteIssue: each('deleteIssue', 10, (id) => id),
    };
  }

  #large() {
    const { reference, measurements } = this;
    const random = this.#random;
    const many = measurements.scaled(10_000);

    const keys = this.issueIds(measurements.scaled(500)).flatMap((id) => [keyOf(id), `NEW-${++this.#newKeys}`]);
    const row = (key) => ({
      key,
      title: `Imported as ${key}`,
      body: BODY,
      status: random.pick(STATUSES),
      priority: 1 + random.below(URGENT),
      created: this.tick(),
      updated: this.tick(),
      project: 1 + random.below(50),
      assignee: 1 + random.below(200),
    });
    const upsert = this.workload('upsert', [keys.map(row)]);

    const byAge = reference.where(
      () => true,
      (a, b) => a.created - b.created,
    );
    const start = random.below(byAge.length - many);
    const range = { from: byAge[start].created, to: byAge[start + many - 1].created };
    const setMany = this.workload('setMany', [{ ...range, priority: URGENT - 1 }]);

    const oldest = [];
    for (let id = 1; oldest.length < many; id++) {
      const comment = reference.comment(id);
      if (reference.issue(comment.issue)?.comments.includes(comment)) oldest.push(id);
    }
    return { upsert, setMany, deleteMany: this.workload('deleteMany', [oldest]) };
  }
}
