export { open } from '../sqlite.js';

const EARTH = 6_371_000;
const RADIANS = Math.PI / 180;

/** The tree rounds its boxes to 32 bits, so each entry also carries its exact place. */
export function load(db, places) {
  db.bulk(() => {
    db.exec('CREATE VIRTUAL TABLE places USING rtree (id, west, east, south, north, +lng, +lat)');
    const columns = 'key + 1, value->>0, value->>0, value->>1, value->>1, value->>0, value->>1';
    db.value(`INSERT INTO places SELECT ${columns} FROM jsonb_each(?)`, JSON.stringify(places));
  });
}

const INSIDE = `
  SELECT id, pow(sin(radians(lat - ?2) / 2), 2) + ?3 * cos(radians(lat)) * pow(sin(radians(lng - ?1) / 2), 2) AS haversine
  FROM places WHERE east >= ?5 AND west <= ?6 AND north >= ?7 AND south <= ?8 AND haversine <= ?4`;

const RADIUS = `SELECT json_group_array(id) FROM (${INSIDE})`;
const NEAREST = `SELECT json_group_array(id) FROM (${INSIDE} ORDER BY haversine LIMIT ?9)`;

/** The box around a circle. Across the antimeridian or a pole it takes every longitude. */
function parameters([lng, lat], meters) {
  const angle = Math.min(meters / EARTH, Math.PI);
  const reach = angle / RADIANS;
  const cos = Math.cos(lat * RADIANS);
  const spread = Math.abs(lat) + reach < 90 ? Math.asin(Math.sin(angle) / cos) / RADIANS : 360;
  const sides = Math.abs(lng) + spread > 180 ? [-180, 180] : [lng - spread, lng + spread];
  return [lng, lat, cos, Math.sin(angle / 2) ** 2, ...sides, lat - reach, lat + reach];
}

export const queries = {
  radius: { run: (db, [at, meters]) => db.json(RADIUS, ...parameters(at, meters)) },
  nearest: {
    run(db, [at, count]) {
      for (let meters = 15_000; ; meters *= 2) {
        const ids = db.json(NEAREST, ...parameters(at, meters), count);
        if (ids.length === count || meters > Math.PI * EARTH) return ids;
      }
    },
  },
};
