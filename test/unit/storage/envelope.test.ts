import { expect, it } from 'vitest';
import { checksum } from '../../../src/storage/checksum.js';
import { decodeEnvelope, encodeEnvelope } from '../../../src/storage/envelope.js';

it('computes XXH32', () => {
  const hash = (text) => checksum(new TextEncoder().encode(text), text.length, 0);
  expect(hash('')).toBe(0x02cc5d05);
  expect(hash('abc')).toBe(0x32d153ff);
  expect(hash('Nobody inspects the spammish repetition')).toBe(0xe2293b2f);
});

it('cuts large content into small records of exact size, and notices any damage', () => {
  const content = Uint8Array.from({ length: 200_000 }, (_, i) => i * 7);
  const records = encodeEnvelope(content, 5);
  expect(records.every((record) => record.length < 64_000 && record.buffer.byteLength === record.length)).toBe(true);
  expect(Buffer.compare(decodeEnvelope(records, 5, 'it'), content)).toBe(0);
  expect(() => decodeEnvelope(records, 6, 'it')).toThrow(/checksum/);
  expect(() => decodeEnvelope(records.slice(1), 5, 'it')).toThrow(/checksum/);
  expect(() => decodeEnvelope(records.with(2, undefined), 5, 'it')).toThrow(/missing/);
  records[1][99] ^= 1;
  expect(() => decodeEnvelope(records, 5, 'it')).toThrow(/checksum/);
});
