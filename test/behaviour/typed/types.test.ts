import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { compile } from '../../support/compile.mjs';

const fixtures = join(import.meta.dirname, 'fixtures');
const sources = Object.fromEntries(readdirSync(fixtures).map((file) => [file, readFileSync(join(fixtures, file))]));

describe('the compiler', () => {
  let errors;
  beforeAll(() => {
    errors = compile(sources)
      .split(/\n(?=\S)/)
      .filter((text) => text.trim())
      .map((text) => ({ text, line: Number(/^mistakes\.ts\((\d+)/.exec(text)?.[1]) }));
  });

  test('infers exactly the expected results', () => {
    expect(errors.filter(({ line }) => !line).map(({ text }) => text)).toEqual([]);
  });

  const lines = readFileSync(join(fixtures, 'mistakes.ts'), 'utf8').split('\n');
  const comments = lines.flatMap((text, i) => (i > 0 && text.startsWith('// ') ? [[text.slice(3), i + 1]] : []));
  const mistakes = comments.map(([message, from], i) => [message, from, comments[i + 1]?.[1] ?? Infinity]);
  test.each(mistakes)('says: %s (line %d)', (message, from, to) => {
    const found = errors.filter(({ line }) => line > from && line < to);
    expect(found).toHaveLength(1);
    expect(found[0].text).toContain(message);
  });
});

function instantiations(source) {
  const builders = 'schema, string, int, datetime, geo, vector, one, many, reverse';
  const app = `import { ${builders}, type ResultOf } from 'pocketgraph';\n${source}`;
  const report = compile({ 'app.ts': app }, { extendedDiagnostics: true });
  expect(report).not.toContain('error');
  return Number(/Instantiations:\s+(\d+)/.exec(report)[1]);
}

test('an eight-level query on a 200-type schema costs under 50,000 instantiations', () => {
  const name = (i) => `T${(i + 200) % 200}`;
  const types = Array.from(
    { length: 200 },
    (_, i) => `${name(i)}: {
      name: string('exact'), body: string('fulltext'), rank${i}: int(), seen: datetime(), place: geo(), vec: vector(8),
      next: many('${name(i + 1)}'), owner: one('${name(i + 7)}'), back: reverse('${name(i - 1)}', 'next') }`,
  );
  const level = (i) => `{
    where: { name: { ge: 'a' }, body: { anyoftext: 'x' }, owner: { name: 'y' } }, order: [['rank${i}', 'desc']], first: 5,
    select: { uid: true, name: true, seen: true, n: { count: 'back' }, ${i < 8 ? `next: ${level(i + 1)}` : ''} } }`;
  const source = `
    const g = schema({ ${types.join(',\n')} });
    const query = g.T1.query(${level(1)});
    declare const found: ResultOf<typeof query>;
    export const seen: Date | null = found[0]${'.next[0]'.repeat(7)}.seen;`;
  const cost = instantiations(source);
  expect(cost).toBeGreaterThan(1000);
  expect(cost).toBeLessThan(50_000);
});
