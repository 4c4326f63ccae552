// A picture of the newest nodes that have edges, which after an import are those of the file.

import type { Database } from 'pocketgraph';
import { printQuery, type Block, type Field } from 'pocketgraph/dql';
import { useLiveQuery } from 'pocketgraph/react';
import { useMemo } from 'react';
import { has } from '../../inspector/console/overview.js';
import { graphOf } from '../../inspector/console/shapes.js';
import { plural } from '../../inspector/format.js';
import { GraphPicture } from '../../inspector/widgets/graph-picture.js';
import type { Predicate } from '../../inspector/storage/use-catalogue.js';

/** Beyond these, the picture is too dense to read and too slow to lay out. */
const MAX_SOURCES = 120;
const MAX_TARGETS = 40;
const MAX_PREDICATES = 50;
/** The predicates that may name a node, from the best down. */
const LABELS = [/(?:name|title|label)$/i, /(?:^|[._])(?:id|iri|key)$/i];

export function DataPicture({ db, predicates }: { db: Database; predicates: Predicate[] }) {
  const edges = predicates.filter(({ type }) => type === 'uid').slice(0, MAX_PREDICATES);
  return edges.length > 0 && <NewestNodes db={db} query={queryOf(edges, predicates)} />;
}

function NewestNodes({ db, query }: { db: Database; query: string }) {
  const { data } = useLiveQuery(db, query);
  const graph = useMemo(() => graphOf(data), [data]);
  if (graph.links.length === 0) return null;
  return (
    <section className="card picture" aria-labelledby="picture">
      <div className="title">
        <h2 id="picture">The newest nodes and their edges</h2>
        <span className="muted">
          {plural(graph.nodes.length, 'node')} and {plural(graph.links.length, 'edge')} drawn
        </span>
      </div>
      <GraphPicture graph={graph} />
    </section>
  );
}

/** It is built as a tree, so that `printQuery` escapes whatever the predicates are called. */
function queryOf(edges: readonly Predicate[], predicates: readonly Predicate[]): string {
  const plain = predicates.filter(({ type }) => type === 'string' || type === 'default' || type === 'int');
  const labels = new Set(
    LABELS.flatMap((like) => plain.filter(({ predicate }) => like.test(predicate)).slice(0, MAX_PREDICATES)),
  );
  const named: Field[] = [
    { kind: 'uid' },
    ...[...labels].map(({ predicate, lang }): Field => ({
      kind: 'predicate',
      predicate,
      ...(lang && { langs: ['en', '.'] }),
    })),
  ];
  const roots = edges.map((edge, i): Block => ({ name: 'var', as: `n${i}`, func: has(edge), first: -MAX_SOURCES }));
  const nodes: Block = {
    name: 'nodes',
    func: { kind: 'call', name: 'uid', args: [{ kind: 'uids', variables: edges.map((_, i) => `n${i}`) }] },
    first: -MAX_SOURCES,
    fields: [
      ...named,
      ...edges.map(({ predicate }): Field => ({ kind: 'predicate', predicate, first: MAX_TARGETS, fields: named })),
    ],
  };
  return printQuery({ kind: 'query', blocks: [nodes, ...roots] });
}
