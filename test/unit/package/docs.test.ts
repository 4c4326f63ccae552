import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { ENTRIES } from '../../../scripts/bundle.mjs';
import { ROOT } from '../../../scripts/shell.mjs';
import { examplesOf, withResults } from '../../support/examples.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((file) => `docs/${file}`)].filter((page) =>
  page.endsWith('.md'),
);

// Inside the repository, so that examples can import its dependencies.
mkdirSync(join(ROOT, 'test-results'), { recursive: true });
const folder = mkdtempSync(join(ROOT, 'test-results/docs-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(name, code) {
  const file = join(folder, `${name}.ts`);
  const source = withResults(code).replace(/from 'pocketgraph(?:\/(\w+))?'/g, (_, entry = 'inline') => {
    const target = entry === 'inline' ? 'test/support/memory-package.ts' : ENTRIES[entry];
    return `from ${JSON.stringify(join(ROOT, target))}`;
  });
  writeFileSync(file, source);
  return import(file);
}

test('a result comment is compared with the statement above it', async () => {
  const { results } = await run('sample', 'const a = [1, "é"];\n// => [\n//   2 ]\n// Prose.\na.length;\n// => 2\n');
  expect(results).toEqual([
    { claim: 0, actual: [1, 'é'], expected: [2] },
    { claim: 1, actual: 2, expected: 2 },
  ]);
});

describe.each(pages)('%s', (page) => {
  test('has links that lead to files', () => {
    const prose = read(page).replace(/```.*?```|`[^`\n]*`/gs, '');
    const targets = [...prose.matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  const examples = examplesOf(read(page));
  if (examples.length === 0) return;

  test('has examples that run, and give the results shown', async () => {
    const { claims, results } = await run(basename(page, '.md'), examples.join('\n'));
    for (const { claim, actual, expected } of results) expect(actual, `result ${claim + 1}`).toEqual(expected);
    expect(new Set(results.map(({ claim }) => claim)).size, 'results reached').toBe(claims);
  });
});

test('the reference lists every error code', () => {
  const codes = [...read('src/base/graph-error.ts').matchAll(/^ {2}\| '([\w-]+)'/gm)].map(([, code]) => code);
  const listed = [
    ...read('docs/api.md')
      .split('## Errors')[1]
      .matchAll(/^\| `([\w-]+)`/gm),
  ].map(([, code]) => code);
  expect(listed).toEqual(codes);
});
