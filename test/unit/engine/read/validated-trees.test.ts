import { expect, test } from 'vitest';
import { parseQuery } from '../../../../src/dql.js';
import { ValidatedTrees } from '../../../../src/engine/read/validated-trees.js';

const text = '{ q(func: eq(name, "Ada"), first: 5) @filter(uid(0x1)) { name distance(home, [1, 2]) } }';

function isKnown(change) {
  const known = new ValidatedTrees();
  known.add(parseQuery(text));
  return known.has(JSON.parse(change(JSON.stringify(parseQuery(text)))));
}

test('a tree is known whatever its literals and its uid', () => {
  expect(isKnown((json) => json.replace('Ada', 'Bob').replace('0x1', '0x2a'))).toBe(true);
});

test.each([
  ['"Ada"', '5'],
  ['"Ada"', JSON.stringify('a'.repeat(300))],
  ['"0x1"', '"x"'],
  ['"[1,2]"', '"0x1"'],
  ['"first":5', '"first":"5"'],
  ['"first":5', '"offset":5'],
  ['"first":5', '"first":5,"as":"v"'],
  ['"eq"', '"has"'],
])('a tree with %s changed is checked anew', (from, to) => {
  expect(isKnown((json) => json.replace(from, to))).toBe(false);
});
