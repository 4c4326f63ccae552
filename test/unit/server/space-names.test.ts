import fc from 'fast-check';
import { expect, test } from 'vitest';
import { slugOfSpace, spaceOfSlug } from '../../../src/server/space-names.js';

test("a slug is a short and plain file name, from which the space's name can be read", () => {
  const names = fc.oneof(fc.string({ unit: 'binary', maxLength: 32 }), fc.string({ maxLength: 128, size: 'max' }));
  const property = (name) => {
    fc.pre(/^\P{Cc}+$/u.test(name));
    expect(slugOfSpace(name)).toMatch(/^space[-_][a-z\d-]{1,205}$/);
    expect(spaceOfSlug(slugOfSpace(name))).toBe(name);
  };
  fc.assert(fc.property(names, property), {
    seed: 1,
    numRuns: 500,
    examples: [['\ufeffa'], ['😀'.repeat(32)], ['acme']],
  });
});
