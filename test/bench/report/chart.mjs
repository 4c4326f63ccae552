// A bar for each target, on a scale of doublings: to the right of the line it is met.

import { judge } from './targets.mjs';

const WIDTH = 1060;
const LINE = 18;
const AXIS = 800;
const DOUBLING = 50;
const MOST_DOUBLINGS = 3;
const TOP = 46;

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;

function bar({ label, margin, met, result }, y) {
  const length = Math.max(1, Math.round(Math.min(Math.abs(Math.log2(margin)), MOST_DOUBLINGS) * DOUBLING));
  return [
    text(24, y, label),
    `<rect x="${met ? AXIS : AXIS - length}" y="${y - 10}" width="${length}" height="12" fill="${met ? '#2166ac' : '#d6604d'}"/>`,
    text(AXIS + 6 + (met ? length : 0), y, result),
  ];
}

export function chart(suites) {
  const marks = [];
  let y = TOP;
  for (const { title, rows } of suites.filter((suite) => suite.rows.some(judge))) {
    marks.push(text(12, (y += LINE), title, 'font-weight="bold"'));
    for (const row of rows) {
      const verdict = judge(row);
      if (verdict?.margin) marks.push(...bar({ ...verdict, label: `${row.label}: ${verdict.wording}` }, (y += LINE)));
    }
  }
  const grid = Array.from({ length: 2 * MOST_DOUBLINGS + 1 }, (_, i) => i - MOST_DOUBLINGS).flatMap((step) => {
    const x = AXIS + step * DOUBLING;
    return [
      `<path d="M${x} ${TOP}V${y + 8}" stroke="${step ? '#ddd' : '#222'}"/>`,
      text(x, TOP - 6, step ? `${2 ** Math.abs(step)}×` : 'target', 'text-anchor="middle"'),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${y + LINE}" font-family="sans-serif" font-size="12" fill="#222">`,
    '<title>pocketgraph against each of its targets</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(AXIS - 40, 18, 'short of the target', 'text-anchor="end"'),
    text(AXIS + 40, 18, 'beyond the target'),
    ...grid,
    ...marks,
    '</svg>\n',
  ].join('\n');
}
