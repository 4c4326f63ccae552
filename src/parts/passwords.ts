import { compareSync, hashSync, truncates } from 'bcryptjs';
import type { Part } from '../base/parts.js';
import type { FieldFunction } from '../indexes/contract.js';
import { COMPUTED_FIELDS } from '../indexes/registry.js';
import { invalidCall } from '../indexes/scalar/arguments.js';
import { isPasswordHash, PASSWORD_HASHERS } from '../values/password.js';
import type { Value } from '../values/value.js';

/** bcrypt runs two to this power rounds. It is Dgraph's cost too. */
const COST = 10;

/** Whether `guess` is the password that `hash` was made from. */
export function checkPassword(hash: string, guess: string): boolean {
  return isPasswordHash(hash) && !truncates(guess) && compareSync(guess, hash);
}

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

/** Hashing a password when it is written, and `checkpwd`. */
export const passwordsPart: Part = {
  name: 'passwords',
  provides: [
    PASSWORD_HASHERS.provide({ name: 'bcrypt', hash: (plain) => hashSync(plain, COST) }),
    COMPUTED_FIELDS.provide(checkpwd),
  ],
};
