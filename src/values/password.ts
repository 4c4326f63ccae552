import { ExtensionPoint, type Parts } from '../base/parts.js';

export interface PasswordHasher {
  readonly name: string;
  hash(plain: string): string;
}

export const PASSWORD_HASHERS = new ExtensionPoint<PasswordHasher>(() => 'Hashing a password', {
  passwords: ['bcrypt'],
});

const MIN_BYTES = 6;
/** bcrypt ignores whatever comes after this many bytes. */
const MAX_BYTES = 72;
const HASH = /^\$2[aby]\$(?:0[4-9]|[12]\d|3[01])\$[./A-Za-z0-9]{53}$/;

/** Undefined for a password that is too short or too long. */
export function hashPassword(plain: string, parts: Parts): string | undefined {
  return hasPasswordLength(plain) ? parts.require(PASSWORD_HASHERS, 'bcrypt').hash(plain) : undefined;
}

export function hasPasswordLength(plain: string): boolean {
  const { length } = new TextEncoder().encode(plain);
  return length >= MIN_BYTES && length <= MAX_BYTES;
}

export function isPasswordHash(text: string): boolean {
  return HASH.test(text);
}
