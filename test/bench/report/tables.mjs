// A suite's results as Markdown tables.

import { figure, judge, nameOf, OURS } from './targets.mjs';

export function table(lines) {
  const widths = lines[0].map((_, column) => Math.max(3, ...lines.map((line) => line[column].length)));
  const print = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [lines[0], widths.map((width) => '-'.repeat(width)), ...lines.slice(1)].map(print).join('\n');
}

function cell(measurement) {
  if (measurement?.value === undefined) return '';
  const { value, p95, note } = measurement;
  const figures = p95 > value ? `${figure(value)} (${figure(p95)})` : figure(value);
  return note ? `${figures}; ${note}` : figures;
}

function enginesOf(rows) {
  const engines = new Set(rows.flatMap(({ values }) => Object.keys(values)));
  return [...new Set([OURS, ...(engines.has('sqlite') ? ['sqlite'] : []), ...engines])];
}

function mainTable(caption, rows) {
  const engines = enginesOf(rows);
  const lines = rows.map((row) => {
    const verdict = judge(row);
    const met = !verdict ? '' : verdict.met === undefined ? 'not measured' : verdict.met ? 'yes' : '**no**';
    const cells = engines.map((engine) => cell(row.values[engine]));
    return [`${row.label}, ${row.unit}`, ...cells, verdict?.wording ?? '', verdict?.result ?? '', met];
  });
  return table([[caption, ...engines.map(nameOf), 'target', 'result', 'met'], ...lines]);
}

/** The other passes, for the rows that have them. */
function passesTable(rows) {
  const engines = enginesOf(rows).filter((engine) => rows.some(({ values }) => values[engine]?.first));
  const median = (measurement) => (measurement ? figure(measurement.value) : '–');
  const lines = rows.map(({ label, values }) => {
    const { first, page } = values[OURS] ?? {};
    const passes = engines.map((engine) => {
      const own = values[engine];
      return own?.first ? `${median(own.first)} / ${median(own.warm)}` : '';
    });
    const io = first?.requests === undefined ? ['', ''] : [figure(first.requests), figure(first.bytes / 1000)];
    return [label, ...passes, page ? median(page) : '', ...io];
  });
  const ours = ['ours from the page', 'our reads a query', 'our KB a query'];
  return table([['first pass / long-warmed, ms', ...engines.map(nameOf), ...ours], ...lines]);
}

export function suiteTables({ rows, failures }) {
  const captions = [...new Set(rows.map((row) => row.table ?? ''))];
  const withPasses = rows.filter(({ values }) => Object.values(values).some(({ first }) => first));
  const parts = [
    ...captions.map((caption) =>
      mainTable(
        caption,
        rows.filter((row) => (row.table ?? '') === caption),
      ),
    ),
    withPasses.length > 0 && passesTable(withPasses),
    ...failures.map((text) => `**Failed:** ${text}`),
  ];
  return parts.filter(Boolean).join('\n\n');
}
