import type { Part } from '../../base/parts.js';
import { toText } from '../../values/convert.js';
import type { IndexKind } from '../contract.js';
import { INDEX_KINDS, SEARCH_FUNCTIONS } from '../registry.js';
import { replaceKeys } from '../scalar/kinds.js';
import { match } from './match.js';
import { regexp } from './regexp.js';
import { trigramsOf } from './trigrams.js';

const trigram: IndexKind = {
  name: 'trigram',
  type: 'string',
  version: 1,
  async update({ column: { task } }, changes, out) {
    const run = out.run<number>('', 16 * changes.length);
    let done = 0;
    for (const { uid, before, after } of changes) {
      replaceKeys(run, uid, trigramsOf(before.map(toText)), trigramsOf(after.map(toText)));
      if (++done % 32 === 0 && task.shouldYield) await task.yield();
    }
  },
};

/** The `trigram` index, with `regexp` and `match`. */
export const trigramsPart: Part = {
  name: 'trigrams',
  provides: [INDEX_KINDS.provide(trigram), SEARCH_FUNCTIONS.provide(regexp, match)],
};
