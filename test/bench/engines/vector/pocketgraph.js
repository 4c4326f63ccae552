import { idsOf, open as openDatabase, uidOf } from '../pocketgraph.js';
import { rowsOf } from './rows.js';

export { io } from '../pocketgraph.js';

let settings;

export function open(given) {
  settings = given;
  return openDatabase(given);
}

export const prepare = (buffer) =>
  rowsOf(buffer, settings.dimensions).map((vector, i) => ({ uid: uidOf(i + 1), vector }));

export async function load(db, set) {
  await db.alter(`vector: float32vector @index(${settings.index}(metric: "cosine")) .`);
  await db.mutate({ set });
}

const NEAREST =
  'query q($vector: float32vector, $effort: int) { q(func: nearest(vector, 10, $vector, effort: $effort)) { uid } }';

export const queries = {
  nearest: {
    take: ([vector, $effort]) => ({ $vector: Float32Array.from(vector), $effort }),
    run: (db, vars) => db.query(NEAREST, vars),
    read: idsOf,
  },
};
