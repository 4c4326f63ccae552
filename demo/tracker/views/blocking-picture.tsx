import { Graph, layout, type Point } from '@dagrejs/dagre';
import type { Subgraph, Uid } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { useMemo } from 'react';
import { db } from '../data/database.js';
import { blockingAround } from '../data/queries.js';
import { linkTo, useRoute } from '../route.js';
import { Icon } from '../widgets/icon.js';
import { STATUS_NAMES } from '../words.js';

const CARD = { width: 128, height: 44 };

/** An arrow leads from an issue down to one that it blocks. */
export function BlockingPicture({ uid }: { uid: Uid }) {
  const route = useRoute();
  const { data } = useLiveQuery(db, blockingAround(uid));
  const placed = useMemo(() => data && place(data), [data]);
  if (!data?.edges.length || !placed) return null;

  const { width = 0, height = 0 } = placed.graph();
  return (
    <figure className="picture">
      <div style={{ width, height }}>
        <svg width={width} height={height} aria-hidden>
          <marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="5" markerHeight="5" orient="auto">
            <path d="M0 0 8 4 0 8z" />
          </marker>
          {data.edges.map(({ from, to }) => (
            <path key={`${from} ${to}`} d={curveThrough(placed.edge(from, to).points)} markerEnd="url(#arrow)" />
          ))}
        </svg>
        {data.nodes.map(({ uid, id, title, status, $depth }) => (
          <a
            key={uid}
            href={linkTo({ ...route, issue: id })}
            title={title}
            aria-current={$depth === 0}
            style={{ ...CARD, left: placed.node(uid).x, top: placed.node(uid).y }}
          >
            <Icon name={status} label={STATUS_NAMES[status]} />
            <span>{title}</span>
          </a>
        ))}
      </div>
      {data.truncated && <figcaption>Only the nearest {data.nodes.length} issues are shown.</figcaption>}
    </figure>
  );
}

/** A subgraph is a list of nodes and a list of edges, which is what layout libraries take. */
function place({ nodes, edges }: Subgraph<{ uid: Uid }, { from: Uid; to: Uid }>) {
  const graph = new Graph().setGraph({ nodesep: 10, ranksep: 30 });
  // In a fixed order, so that the picture holds still when another of its issues is opened.
  for (const uid of nodes.map((node) => node.uid).sort()) graph.setNode(uid, { ...CARD });
  for (const [from, to] of edges.map((edge) => [edge.from, edge.to]).sort((a, b) => a.join().localeCompare(b.join())))
    graph.setEdge(from, to, {});
  return layout(graph);
}

function curveThrough([start, ...rest]: Point[]): string {
  const bends = rest.slice(0, -1).map(({ x, y }, i) => {
    const next = rest[i + 1];
    const isLast = i === rest.length - 2;
    return `Q${x} ${y} ${isLast ? next.x : (x + next.x) / 2} ${isLast ? next.y : (y + next.y) / 2}`;
  });
  return `M${start.x} ${start.y}${bends.join('')}`;
}
