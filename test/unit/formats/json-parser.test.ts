import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/base/limits.js';
import { JsonParser } from '../../../src/formats/json/parser.js';
import { stringify } from '../../../src/formats/json/values.js';

test('the parser agrees with JSON.parse', () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2), (value, indent) => {
    const text = JSON.stringify(value, null, indent);
    expect(JSON.parse(stringify(new JsonParser({ text, ended: true }, DEFAULT_LIMITS).value(0)))).toEqual(
      JSON.parse(text),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
