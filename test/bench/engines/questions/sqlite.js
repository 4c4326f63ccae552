import { pathBetween } from '../graph/two-ended.js';
import { open as openSqlite } from '../sqlite.js';

let sql;

/** `link` joins wholes. A notebook's links are derived from its blocks, as ours are. */
function statementsFor({ graph, hypernym }) {
  const isNotebook = graph === 'notebook';
  const link = isNotebook
    ? '(SELECT whole AS source, kind, target FROM holds CROSS JOIN edge ON edge.source = part)'
    : 'edge';
  const along = (table, from, to) => `SELECT ${from} AS a, ${to} AS b FROM ids CROSS JOIN ${table} ON ${from} = value`;
  const steps = (...selects) =>
    `WITH ids AS MATERIALIZED (SELECT value FROM jsonb_each(?)) SELECT json_group_array(json_array(a, b)) FROM (${selects.join(' UNION ALL ')})`;
  const [down, up] = [along('holds', 'whole', 'part'), along('holds', 'part', 'whole')];
  return {
    subgraph: `
      WITH RECURSIVE reached (id, depth) AS (
        SELECT ?, 0 UNION SELECT target, depth + 1 FROM reached CROSS JOIN ${link} ON source = id WHERE depth < 2),
      nearest AS MATERIALIZED (SELECT id, min(depth) AS depth FROM reached GROUP BY id)
      SELECT concat('[',
        (SELECT json_group_array(json_array(id, depth, text)) FROM nearest CROSS JOIN node USING (id)), ',',
        (SELECT json_group_array(json_array(source, target, kind)) FROM (
          SELECT ${isNotebook ? 'DISTINCT' : ''} source, kind, target FROM nearest CROSS JOIN ${link} ON source = id
          WHERE +target IN (SELECT id FROM nearest))), ']')`,
    backlinks: `SELECT json_group_array(json_array(id, text)) FROM node WHERE id IN (${
      isNotebook
        ? 'SELECT whole FROM edge CROSS JOIN holds ON part = source WHERE target = ?'
        : `SELECT source FROM holds CROSS JOIN edge ON target = whole AND kind = ${hypernym} WHERE part = ?`
    })`,
    forward: steps(along('edge', 'source', 'target'), down, ...(isNotebook ? [] : [up])),
    backward: steps(along('edge', 'target', 'source'), up, ...(isNotebook ? [] : [down])),
    search: `SELECT json_group_array(json_array(id, text)) FROM (
      SELECT rowid AS id FROM words WHERE words MATCH ? ORDER BY bm25(words, ${isNotebook ? '3, 1' : '1, 3'}) LIMIT 10)
      CROSS JOIN node USING (id)`,
  };
}

export function open(settings) {
  sql = statementsFor(settings);
  return openSqlite();
}

export function load(db, { wholes, parts, holds, edges }) {
  db.bulk(() => {
    db.exec(`
      CREATE TABLE node (id INTEGER PRIMARY KEY, text TEXT);
      CREATE TABLE holds (whole INTEGER, part INTEGER, PRIMARY KEY (whole, part)) WITHOUT ROWID;
      CREATE TABLE edge (source INTEGER, kind INTEGER, target INTEGER, PRIMARY KEY (source, kind, target)) WITHOUT ROWID;
      CREATE VIRTUAL TABLE words USING fts5 (whole, part, content = '')`);
    db.value('INSERT INTO node SELECT key + 1, value FROM jsonb_each(?)', JSON.stringify([...wholes, ...parts]));
    db.value('INSERT INTO holds SELECT value->>0, value->>1 FROM jsonb_each(?)', JSON.stringify(holds));
    db.value('INSERT INTO edge SELECT value->>0, value->>1, value->>2 FROM jsonb_each(?)', JSON.stringify(edges));
    db.value(
      'INSERT INTO words (rowid, whole, part) SELECT id, iif(id <= ?1, text), iif(id > ?1, text) FROM node',
      wholes.length,
    );
    db.exec(`
      CREATE INDEX holds_reverse ON holds (part, whole);
      CREATE INDEX edge_reverse ON edge (target, kind, source);
      INSERT INTO words (words) VALUES ('optimize')`);
  });
}

export const queries = {
  subgraph: {
    run: (db, id) => db.json(sql.subgraph, id),
    read: ([nodes, edges]) => [nodes, edges.map(([source, target]) => [source, target])],
  },
  backlinks: { run: (db, id) => db.json(sql.backlinks, id) },
  path: {
    run: (db, [from, to]) =>
      pathBetween(from, to, (ids, forward) => db.json(forward ? sql.forward : sql.backward, JSON.stringify(ids))),
  },
  search: { run: (db, prefix) => db.json(sql.search, `"${prefix}"*`) },
};
