import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ByteReader, ByteWriter } from '../../../src/base/bytes.js';

it('reads back any number and any string, lone surrogates and byte-order marks included', () => {
  const unit = fc.constantFrom('a', 'é', '館', '\ufeff', '\ud83c', '\udf55', '\0');
  const text = fc.oneof(fc.string({ unit, maxLength: 400, size: 'max' }), fc.string({ maxLength: 400, size: 'max' }));
  fc.assert(
    fc.property(fc.maxSafeNat(), fc.integer({ min: -(2 ** 51), max: 2 ** 51 }), text, (whole, signed, string) => {
      const out = new ByteWriter(1);
      out.varint(whole);
      out.signed(signed);
      out.text(string);
      const reader = new ByteReader(out.finish());
      expect([reader.varint(), reader.signed(), reader.text(), reader.done]).toEqual([whole, signed, string, true]);
    }),
    { seed: 1, numRuns: 500 },
  );
});
