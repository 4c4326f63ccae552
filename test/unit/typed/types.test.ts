import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';

const root = resolve(import.meta.dirname, '../../..');
const fixtures = join(import.meta.dirname, 'fixtures');
/** POCKETGRAPH_TSC names another compiler's `bin/tsc`, to check the types against it. */
const compiler = process.env.POCKETGRAPH_TSC ?? join(root, 'node_modules/typescript/bin/tsc');

function tsc(project, ...flags) {
  const args = [compiler, '-p', project, '--pretty', 'false', ...flags];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: project, encoding: 'utf8' });
  expect(stderr).toBe('');
  return stdout;
}

describe('the compiler', () => {
  let errors;
  beforeAll(() => {
    errors = tsc(fixtures)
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
  const project = mkdtempSync(join(tmpdir(), 'pocketgraph-types-'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  const builders = 'schema, string, int, datetime, geo, vector, one, many, reverse';
  const typed = JSON.stringify(join(root, 'src/typed/index.js'));
  writeFileSync(join(project, 'app.ts'), `import { ${builders}, type ResultOf } from ${typed};\n${source}`);
  writeFileSync(
    join(project, 'tsconfig.json'),
    JSON.stringify({ extends: join(root, 'tsconfig.json'), include: ['.'] }),
  );
  const report = tsc(project, '--extendedDiagnostics');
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
  // An app sees only declarations, so the cost of checking the library's own source is taken off.
  const cost = instantiations(source) - instantiations('');
  expect(cost).toBeGreaterThan(1000);
  expect(cost).toBeLessThan(50_000);
});
