import { expect, test } from 'vitest';
import { NameTable } from '../../../src/bulk/name-table.js';

test('the name table agrees with a Map', () => {
  const table = new NameTable();
  const model = new Map();
  for (let i = 0; i < 20_000; i++) {
    const name = `é${(i * i) % 7919}`.repeat(i % 3);
    if (!model.has(name)) model.set(name, i);
    if (table.numberOf(name, () => i) !== model.get(name)) expect.fail(name);
  }
});
