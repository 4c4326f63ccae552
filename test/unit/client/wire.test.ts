import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import {
  outcomeOf,
  pack,
  packAnswer,
  packError,
  packEvent,
  unpack,
  unpackAnswer,
  unpackError,
  unpackEvent,
  valueOf,
} from '../../../src/client/bridge/wire.js';

async function acrossThreads(error) {
  const outcome = structuredClone(await outcomeOf(() => Promise.reject(error)));
  return Promise.resolve(outcome)
    .then(valueOf)
    .catch((rebuilt) => rebuilt);
}

test('any request comes back equal', () => {
  fc.assert(
    fc.property(fc.anything({ withBigInt: true, withDate: true, withTypedArray: true }), (request) => {
      expect(unpack(structuredClone(pack(request)))).toEqual(request);
    }),
    { seed: 2, numRuns: 500, examples: [[[-0]], [[NaN]], [[undefined]], ['{"a":1}']] },
  );
});

test('a request that JSON can spell crosses as text', () => {
  expect(pack({ set: [{ a: 1, b: null }], vars: undefined })).toBe('{"set":[{"a":1,"b":null}]}');
});

test('bigints in an answer stay apart from strings that look like their marks', () => {
  const values = fc.array(fc.oneof(fc.bigInt(), fc.string({ unit: fc.constantFrom('\0', '1', '-') })));
  fc.assert(
    fc.property(values, (list) => {
      const answer = { data: { q: [{ list }] }, size: 1, hasBigInt: list.some((value) => typeof value === 'bigint') };
      expect(unpackAnswer(structuredClone(packAnswer(answer)))).toEqual(answer);
    }),
    { seed: 3 },
  );
});

test('an error keeps its class, code, place and causes', async () => {
  const cause = new GraphError('quota-exceeded', 'Full.', {
    cause: new DOMException('No room.', 'QuotaExceededError'),
  });
  const error = await acrossThreads(new GraphError('syntax', 'Bad.', { line: 2, column: 3, cause }));
  expect(error).toBeInstanceOf(GraphError);
  expect(error).toMatchObject({ code: 'syntax', message: 'Bad.', line: 2, column: 3 });
  expect(error.cause).toBeInstanceOf(GraphError);
  expect(error.cause.cause).toMatchObject({ name: 'QuotaExceededError', message: 'No room.' });
});

test("an event's error keeps its class and code", () => {
  const across = (event) => unpackEvent(structuredClone(packEvent(event)));
  expect(across({ kind: 'busy' })).toStrictEqual({ kind: 'busy' });
  const event = across({ kind: 'error', error: new GraphError('quota-exceeded', 'Full.') });
  expect(event).toMatchObject({ kind: 'error', error: { code: 'quota-exceeded', message: 'Full.' } });
  expect(event.error).toBeInstanceOf(GraphError);
});

test('an unexpected error becomes internal, even one that is its own cause', async () => {
  const defect = new TypeError('Oops.');
  defect.cause = defect;
  const error = await acrossThreads(defect);
  expect(error).toMatchObject({ code: 'internal', cause: { name: 'TypeError', stack: defect.stack } });
});

test('an error crosses with the field and the value at fault', () => {
  const packed = structuredClone(packError(new GraphError('not-unique', 'Taken.', { field: 'email', value: 7n })));
  expect(unpackError(packed)).toMatchObject({ code: 'not-unique', field: 'email', value: 7n });
});
