export const OURS = 'pocketgraph';

const NAMES = {
  sqlite: 'SQLite',
  dexie: 'Dexie',
  pouchdb: 'PouchDB',
  unsynced: 'the same without sync',
  indexeddb: 'bare IndexedDB',
  minisearch: 'MiniSearch',
  hnswlib: 'hnswlib-wasm',
  partitioned: 'pocketgraph, partitioned',
  tenth: 'a tenth of the data',
  before: 'the same before',
  update: 'our one update',
  single: 'one copy',
  early: 'the first tenth',
};

export const nameOf = (engine) => NAMES[engine] ?? engine;

/** Three digits, or all the whole ones. */
export function figure(number) {
  return number.toLocaleString('en', number < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
}

/** How many times as good our figure is as a peer's, or NaN if either is missing. */
export function advantageOver(peer, { values, unit }) {
  const [ours, theirs] = [values[OURS]?.value, values[peer]?.value];
  return unit === 'a second' ? ours / theirs : theirs / ours;
}

/**
 * How a row stands against its target: the `wording` of the target, the `result` in the same terms, and whether it is
 * `met`. The last two are missing if a figure is.
 */
export function judge({ target, values, unit }) {
  if (!target || values[OURS]?.exempt) return undefined;
  const { peer, times, atMost, limit, atLeast, p95 } = target;
  const ours = values[OURS]?.[p95 ? 'p95' : 'value'];
  if (atLeast) {
    const wording = `at least ${figure(atLeast)} ${unit}`;
    return ours === undefined ? { wording } : { wording, result: `${figure(ours)} ${unit}`, met: ours >= atLeast };
  }
  const advantage = advantageOver(peer, { values, unit });
  const [wording, result, margin] = limit
    ? [
        `at most ${limit} ${unit}${p95 ? ' at the 95th percentile' : ''}`,
        `${figure(ours ?? NaN)} ${unit}`,
        limit / ours,
      ]
    : atMost
      ? [`at most ${atMost}× the cost of ${nameOf(peer)}`, `${figure(1 / advantage)}×`, advantage * atMost]
      : [`${times}× as good as ${nameOf(peer)}`, `${figure(advantage)}×`, advantage / times];
  return Number.isNaN(margin) ? { wording } : { wording, result, met: margin >= 1 };
}
