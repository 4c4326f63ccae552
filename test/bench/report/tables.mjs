// A suite's results as Markdown tables.

import { figure, judge, nameOf, OURS } from './targets.mjs';

function table(lines) {
  const widths = lines[0].map((_, column) => Math.max(3, ...lines.map((line) => line[column].length)));
  const print = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [lines[0], widths.map((width) => '-'.repeat(width)), ...lines.slice(1)].map(print).join('\n');
}

function cell(measurement) {
  if (measurement?.value === undefined) return '';
  const { value, p95, note } = measurement;
  return [figure(value), p95 > value && `(${figure(p95)})`, note && `at ${note}`].filter(Boolean).join(' ');
}

function enginesOf(rows) {
  return [...new Set([OURS, ...rows.flatMap(({ values }) => Object.keys(values))])];
}

function mainTable(rows) {
  const engines = enginesOf(rows);
  const lines = rows.map((row) => {
    const verdict = judge(row);
    const met = !verdict ? '' : verdict.met === undefined ? 'not measured' : verdict.met ? 'yes' : '**no**';
    const cells = engines.map((engine) => cell(row.values[engine]));
    return [`${row.label}, ${row.unit}`, ...cells, verdict?.wording ?? '', verdict?.result ?? '', met];
  });
  return table([['', ...engines.map(nameOf), 'target', 'result', 'met'], ...lines]);
}

function coldTable(rows) {
  const engines = enginesOf(rows);
  const lines = rows.map(({ label, values }) => {
    const { cold, page } = values[OURS] ?? {};
    const io = cold?.requests === undefined ? ['', ''] : [figure(cold.requests), figure(cold.bytes / 1000)];
    return [label, ...engines.map((engine) => cell(values[engine]?.cold)), ...io, cell(page)];
  });
  const ours = ['our reads a query', 'our KB a query', 'warm, from the page'];
  return table([['first pass, ms', ...engines.map(nameOf), ...ours], ...lines]);
}

export function suiteTables({ rows, failures }) {
  const withCold = rows.filter(({ values }) => Object.values(values).some(({ cold }) => cold));
  const parts = [
    mainTable(rows),
    withCold.length > 0 && coldTable(withCold),
    ...failures.map((text) => `**Failed:** ${text}`),
  ];
  return parts.filter(Boolean).join('\n\n');
}
