import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../../scripts/shell.mjs';
import { examplesOf, pagesOf } from '../../support/examples.mjs';
import { expectResults, runExample } from '../../support/run-example.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** As GitHub makes them. */
const anchorsOf = (path) =>
  [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('the index lists every page', () => {
  const pages = pagesOf(ROOT).map((page) => basename(page));
  expect(pages.filter((page) => page !== 'README.md' && !read('docs/README.md').includes(`(${page})`))).toEqual([]);
});

test('a result comment is compared with the statement above it', async () => {
  const { results } = await runExample('const a = [1, "é"];\n// => [\n//   2 ]\n// Prose.\na.length;\n// => 2\n');
  expect(results).toEqual([
    { claim: 0, actual: [1, 'é'], expected: [2] },
    { claim: 1, actual: 2, expected: 2 },
  ]);
});

describe.each(pagesOf(ROOT))('%s', (page) => {
  test('has links that lead to files, and to headings in them', () => {
    const prose = read(page).replace(/```.*?```|`[^`\n]*`/gs, '');
    const targets = [...prose.matchAll(/\]\((?!\w+:)([^)\s]+)/g)].map(([, target]) => target);
    const isBroken = (target) => {
      const [file, anchor] = target.split('#');
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, path)) || (anchor && !anchorsOf(path).includes(anchor));
    };
    expect(targets.filter(isBroken)).toEqual([]);
  });

  const examples = examplesOf(read(page));
  if (examples.length === 0) return;

  test('has examples that run, and give the results shown', () => expectResults(examples.join('\n')));
});

test('the reference lists every error code', () => {
  const codes = [...read('src/base/graph-error.ts').matchAll(/^ {2}\| '([\w-]+)'/gm)].map(([, code]) => code);
  const listed = [
    ...read('docs/api.md')
      .split(/^\| Code /m)[1]
      .matchAll(/^\| `([\w-]+)`/gm),
  ].map(([, code]) => code);
  expect(listed).toEqual(codes);
});
