// The short table that leads the benchmark's page and the README. The suites name its rows beforehand, won or lost.

import { table } from './tables.mjs';
import { advantageOver, figure, nameOf, OURS } from './targets.mjs';

/** A row is set beside the first of these that it has. */
const PEERS = ['sqlite', 'hnswlib'];

const twoDigits = (number) => number.toLocaleString('en', { maximumSignificantDigits: 2 });

function comparison(advantage, unit) {
  const [better, worse] = unit.endsWith('B') ? ['smaller', 'larger'] : ['faster', 'slower'];
  const times = twoDigits(Math.max(advantage, 1 / advantage));
  if (times === '1') return 'the same';
  return advantage > 1 ? `${times}× ${better}` : `**${times}× ${worse}**`;
}

function line(row, suiteFailed) {
  const peer = PEERS.find((name) => row.values[name]);
  const advantage = advantageOver(peer, row);
  // A time is worth nothing beside a wrong answer.
  if (suiteFailed || Number.isNaN(advantage)) return [row.headline, '', '', '**failed**'];
  const amount = (engine) => `${figure(row.values[engine].value)} ${row.unit}`;
  return [row.headline, amount(OURS), `${nameOf(peer)}: ${amount(peer)}`, comparison(advantage, row.unit)];
}

export function summaryTable(suites) {
  const lines = suites.flatMap(({ rows, failures }) =>
    rows.filter(({ headline }) => headline).map((row) => line(row, failures.length > 0)),
  );
  return table([['Work', 'pocketgraph', 'Peer', 'pocketgraph is'], ...lines]);
}
