import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { reactive } from 'vue';
import { toPlain } from '../../../src/base/plain.js';

const refusal = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

test('a copy of any data, reactive or not, is equal to it and can be cloned', () => {
  fc.assert(
    fc.property(fc.object({ withBigInt: true, withDate: true }), (data) => {
      expect(structuredClone(toPlain(reactive(data), 'input'))).toEqual(data);
    }),
    { seed: 1 },
  );
});

test('a copy shares nothing with its input, and a view is copied without the buffer under it', () => {
  const input = { list: [{ at: new Date(5), vector: new Float32Array(1000).subarray(0, 2), bytes: Buffer.of(7) }] };
  const copy = toPlain(input, 'input');
  input.list[0].at.setTime(6);
  input.list[0].vector.fill(1);
  input.list.pop().bytes.fill(0);
  expect(copy).toStrictEqual({ list: [{ at: new Date(5), vector: new Float32Array(2), bytes: Uint8Array.of(7) }] });
  expect(copy.list[0].vector.buffer.byteLength).toBe(8);
});

test('an object in several places is no cycle', () => {
  const shared = { uid: '_:a' };
  expect(toPlain([shared, { friend: shared }], 'input')).toEqual([{ uid: '_:a' }, { friend: { uid: '_:a' } }]);
});

test('class instances give their fields or their toJSON, also from another realm', () => {
  class Note {
    title = 'a';
  }
  const foreign = runInNewContext('({ at: new Date(1), list: [1] })');
  expect(toPlain([new Note(), new URL('https://example.com/'), foreign], 'input')).toStrictEqual([
    { title: 'a' },
    'https://example.com/',
    { at: new Date(1), list: [1] },
  ]);
});

test('__proto__, constructor and toJSON are just keys', () => {
  const text = '{"__proto__":{"polluted":true},"constructor":1,"toJSON":2}';
  const copy = toPlain(JSON.parse(text), 'input');
  expect(JSON.stringify(copy)).toBe(text);
  expect(copy.polluted).toBeUndefined();
});

test.each([
  [() => {}, 'function'],
  [Symbol(), 'symbol'],
  [new Map(), 'Map'],
  [Promise.resolve(), 'Promise'],
  [new Int16Array(1), 'Int16Array'],
])('what is not data is refused with its path: %#', (value, kind) => {
  expect(() => toPlain({ set: [1, { a: value }] }, 'mutation')).toThrow(
    refusal('invalid-argument', `mutation.set[1].a is of type ${kind}`),
  );
});

test('a cycle is refused with both of its ends', () => {
  const ada = { friends: [] };
  ada.friends.push({ best: ada }, ada);
  expect(() => toPlain({ set: ada }, 'mutation')).toThrow(
    refusal('invalid-argument', 'mutation.set.friends[0].best leads back to mutation.set,'),
  );
});

test('endless nesting is refused before the stack overflows', () => {
  let deep = {};
  for (let i = 0; i < 50_000; i++) deep = { deep };
  expect(() => toPlain(deep, 'mutation')).toThrow(refusal('limit-exceeded', 'nests too deeply'));
});
