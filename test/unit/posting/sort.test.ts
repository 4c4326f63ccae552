import { expect, it } from 'vitest';
import { argsort, identityOrder, sortRange } from '../../../src/posting/sort.js';
import { TokenRanks } from '../../../src/posting/token-ranks.js';
import { seeded } from '../../support/random.js';

it('orders positions stably, however dense or sparse the keys', () => {
  const random = seeded(1);
  for (let round = 0; round < 150; round++) {
    const count = random.pick([0, 1, 7, 25, 300, 3000]);
    const column = (span, base) => Uint32Array.from({ length: count }, () => base + random.int(span));
    const [major, minor] = [0, 1].map(() =>
      column(random.pick([1, 3, 500, 1e6, 2 ** 32]), random.pick([0, 2 ** 31 - 2])),
    );
    const order = argsort(major, count) ?? identityOrder(count);
    expect(String(order), `round ${round}`).toBe(String([...major.keys()].sort((a, b) => major[a] - major[b])));
    const from = random.int(count);
    const expected = [...order.subarray(0, from), ...[...order.subarray(from)].sort((a, b) => minor[a] - minor[b])];
    sortRange(order, from, count, minor);
    expect(String(order), `round ${round}`).toBe(String(expected));
  }
});

it('ranks tokens by code unit', () => {
  const random = seeded(2);
  const units = ['\0', 'a', 'b', '\xfe', '\xff', '\u0100', '\ud800', '\uffff', 'a long shared start'];
  const token = () => Array.from({ length: random.int(11) }, () => random.pick(units)).join('');
  for (const count of [0, 5, 10, 3000]) {
    const tokens = Array.from({ length: count }, token);
    for (const given of [tokens, tokens.toSorted()]) {
      const { sorted, ranks } = new TokenRanks(given);
      expect(sorted).toEqual([...new Set(given)].sort());
      expect(Array.from(ranks, (rank) => sorted[rank])).toEqual(given);
    }
  }
});
