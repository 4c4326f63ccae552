import { checkPassword } from '../../values/password.js';
import type { Value } from '../../values/value.js';
import type { FieldFunction, IndexFamily } from '../contract.js';
import { invalidCall } from './arguments.js';
import { equality } from './equality.js';
import { SCALAR_KINDS } from './kinds.js';
import { rangeFunctions } from './ranges.js';

const checkpwd: FieldFunction = {
  name: 'checkpwd',
  types: ['password'],
  async compute(call, uids) {
    const { column, args } = call;
    const [guess] = args;
    if (args.length !== 1 || guess.kind !== 'literal') throw invalidCall(call, 'needs the password to check, as text');
    const results: Value[] = [];
    for (const values of await column.values(uids)) {
      const value = values.some((hash) => hash.type === 'password' && checkPassword(hash.value, guess.value));
      results.push({ type: 'bool', value });
      if (column.task.shouldYield) await column.task.yield();
    }
    return results;
  },
};

/** The indexes that give each value one token, and the comparisons that use them. */
export const scalarIndexes: IndexFamily = {
  kinds: SCALAR_KINDS,
  searches: [equality, ...rangeFunctions],
  fields: [checkpwd],
};
