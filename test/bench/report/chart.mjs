// The summary as a bar for each row, on a scale of doublings: to the right of the line, we are better than the peer.

import { headlinesOf } from './summary.mjs';
import { nameOf } from './targets.mjs';

const WIDTH = 900;
const LINE = 22;
const AXIS = 540;
const DOUBLING = 60;
const MOST_DOUBLINGS = 3;
const TOP = 46;

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, content, attributes = '') => `<text x="${x}" y="${y}" ${attributes}>${escape(content)}</text>`;

function bar({ row, peer, advantage, comparison }, y) {
  const isBetter = advantage >= 1;
  const length = Math.max(1, Math.round(Math.min(Math.abs(Math.log2(advantage)), MOST_DOUBLINGS) * DOUBLING));
  return [
    text(12, y, row.headline),
    `<rect x="${isBetter ? AXIS : AXIS - length}" y="${y - 11}" width="${length}" height="14" fill="${isBetter ? '#2166ac' : '#d6604d'}"/>`,
    text(AXIS + 6 + (isBetter ? length : 0), y, `${comparison} (${nameOf(peer)})`),
  ];
}

export function chart(suites) {
  const headlines = headlinesOf(suites).filter(({ comparison }) => comparison);
  const bottom = TOP + LINE * headlines.length + 10;
  const grid = Array.from({ length: 2 * MOST_DOUBLINGS + 1 }, (_, i) => i - MOST_DOUBLINGS).flatMap((step) => {
    const x = AXIS + step * DOUBLING;
    return [
      `<path d="M${x} ${TOP}V${bottom}" stroke="${step ? '#eee' : '#222'}"/>`,
      text(x, TOP - 6, step ? `${2 ** Math.abs(step)}×` : 'equal', 'text-anchor="middle"'),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + 10}" font-family="sans-serif" font-size="13" fill="#222">`,
    '<title>pocketgraph beside its peers</title>',
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(AXIS - 40, 18, 'the peer is better', 'text-anchor="end"'),
    text(AXIS + 40, 18, 'pocketgraph is better'),
    ...grid,
    ...headlines.flatMap((headline, i) => bar(headline, TOP + LINE * (i + 1))),
    '</svg>\n',
  ].join('\n');
}
