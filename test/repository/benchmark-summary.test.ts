import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { summaryTable } from '../bench/report/summary.mjs';

const path = (name) => new URL(`../../${name}`, import.meta.url);

/** The cells of each row in the body of a Markdown table. */
const cellsOf = (text) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .slice(2)
    .map((line) =>
      line
        .split('|')
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );

const row = (headline, unit, ours, theirs) => ({
  headline,
  unit,
  values: { pocketgraph: { value: ours }, sqlite: { value: theirs } },
});

test('the summary shows lost rows as well as won ones', () => {
  const rows = [
    row('read', 'ms', 1, 2),
    row('write', 'ms', 6, 2),
    row('disk', 'MB', 3, 2),
    row('rate', 'a second', 1, 4),
  ];
  expect(cellsOf(summaryTable([{ rows, failures: [] }])).map((cells) => cells.at(-1))).toEqual([
    '2× faster',
    '**3× slower**',
    '**1.5× larger**',
    '**4× slower**',
  ]);
});

test('the summary gives no figure for a suite with a wrong answer', () => {
  const suite = { rows: [row('read', 'ms', 1, 2)], failures: ['a wrong answer'] };
  expect(cellsOf(summaryTable([suite]))).toEqual([['read', '', '', '**failed**']]);
});

test('the README has the recorded figures and no others', () => {
  const recorded = path('test/bench/results.json');
  const suites = existsSync(recorded) ? Object.values(JSON.parse(readFileSync(recorded, 'utf8')).suites) : [];
  const [, shown] = readFileSync(path('README.md'), 'utf8').split(/<!-- (?:end of )?results -->/);
  expect(cellsOf(shown).sort()).toEqual(cellsOf(summaryTable(suites)).sort());
});
