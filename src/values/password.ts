import { compareSync, hashSync, truncates } from 'bcryptjs';

const COST = 10;
const MIN_BYTES = 6;
const HASH = /^\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/;

/** Undefined for fewer than 6 bytes, or more than the 72 that bcrypt reads. */
export function hashPassword(plain: string): string | undefined {
  const fits = new TextEncoder().encode(plain).length >= MIN_BYTES && !truncates(plain);
  return fits ? hashSync(plain, COST) : undefined;
}

export function isPasswordHash(text: string): boolean {
  return HASH.test(text);
}

/** Whether `guess` is the password that `hash` was made from. */
export function checkPassword(hash: string, guess: string): boolean {
  return isPasswordHash(hash) && !truncates(guess) && compareSync(guess, hash);
}
