import type { Coroutine } from './coroutine.js';

const CELLS_PER_YIELD = 16_384;

/** Whether the Levenshtein distance is at most `maxEdits`. Only a band that wide around the diagonal is computed. */
export function* withinEdits(a: readonly number[], b: readonly number[], maxEdits: number): Coroutine<boolean> {
  if (Math.abs(a.length - b.length) > maxEdits) return false;
  if (Math.max(a.length, b.length) <= maxEdits) return true;
  // row[j] is the distance from the first i of a to the first j of b. Outside the band it only has to be too large.
  const row = Uint32Array.from({ length: b.length + 1 }, (_, j) => j);
  let cells = 0;
  for (let i = 1; i <= a.length; i++) {
    const first = Math.max(1, i - maxEdits);
    const last = Math.min(b.length, i + maxEdits);
    let diagonal = row[first - 1];
    let best = (row[first - 1] = i);
    for (let j = first; j <= last; j++) {
      const distance = Math.min(diagonal + (a[i - 1] === b[j - 1] ? 0 : 1), row[j] + 1, row[j - 1] + 1);
      diagonal = row[j];
      row[j] = distance;
      best = Math.min(best, distance);
    }
    if (best > maxEdits) return false;
    if ((cells += last - first + 1) < CELLS_PER_YIELD) continue;
    cells = 0;
    yield;
  }
  return row[b.length] <= maxEdits;
}
