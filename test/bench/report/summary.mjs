// The short table that leads the benchmark's page and the README. The suites name its rows beforehand, won or lost.

import { table } from './tables.mjs';
import { advantageOver, figure, nameOf, OURS } from './targets.mjs';

/** A row is set beside the first of these that it has. */
const PEERS = ['sqlite', 'hnswlib', 'pouchdb'];

const twoDigits = (number) => number.toLocaleString('en', { maximumSignificantDigits: 2 });

function inWords(advantage, unit) {
  const [better, worse] = unit.endsWith('B') ? ['smaller', 'larger'] : ['faster', 'slower'];
  const times = twoDigits(Math.max(advantage, 1 / advantage));
  return times === '1' ? 'the same' : `${times}× ${advantage > 1 ? better : worse}`;
}

/** A row has no `comparison` if its suite gave a wrong answer, beside which a time is worth nothing. */
export function headlinesOf(suites) {
  return suites.flatMap(({ rows, failures }) =>
    rows
      .filter(({ headline }) => headline)
      .map((row) => {
        const peer = PEERS.find((name) => row.values[name]);
        const advantage = advantageOver(peer, row);
        const isSound = !failures.length && !Number.isNaN(advantage);
        return { row, peer, advantage, comparison: isSound ? inWords(advantage, row.unit) : undefined };
      }),
  );
}

function line({ row, peer, comparison }) {
  if (!comparison) return [row.headline, '', '', '**failed**'];
  const amount = (engine) => `${figure(row.values[engine].value)} ${row.unit}`;
  const marked = /slower|larger/.test(comparison) ? `**${comparison}**` : comparison;
  return [row.headline, amount(OURS), `${nameOf(peer)}: ${amount(peer)}`, marked];
}

export function summaryTable(suites) {
  return table([['Work', 'pocketgraph', 'Peer', 'pocketgraph is'], ...headlinesOf(suites).map(line)]);
}
