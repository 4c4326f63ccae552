import { drag, type D3DragEvent } from 'd3-drag';
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Simulation, SimulationNodeDatum } from 'd3-force';
import { select } from 'd3-selection';
import { useEffect, useEffectEvent, useLayoutEffect, useReducer, useRef, useState } from 'react';
import { shorten } from '../format.js';
import { placeLabels, type Mark, type Offset } from './labels.js';
import { prefersStillness, useViewport, ZoomButtons, type Point } from './viewport.js';

export interface GraphNode {
  id: string;
  label: string;
  /** Which of the palette's colours it has. */
  colour: number;
  /** Whether its neighbours are shown, where that can change. */
  expanded?: boolean;
}

export interface Graph {
  nodes: GraphNode[];
  links: { source: string; target: string; label: string }[];
}

type Body = SimulationNodeDatum & { id: string; x: number; y: number };

const COLOURS = 5;
const RADIUS = 8;
/** With more links than this, their labels would hide the picture. */
const MAX_LABELLED_LINKS = 24;

const textOf = (node: GraphNode) => shorten(node.label, 24);

interface Props {
  graph: Graph;
  selected?: string;
  onPick?: (id: string) => void;
}

export function GraphPicture({ graph, selected, onPick }: Props) {
  const moved = useRef(false);
  const viewport = useViewport({ scales: [0.15, 4], onMove: () => (moved.current = true) });
  const { width, height } = viewport;
  const { bodies, simulation } = useLayout(graph, width / height || 1, () => {
    const points = [...bodies.values()].map(({ x, y }): Point => [x, y]);
    if (!moved.current) viewport.fit(points, 1.5, false);
  });

  // The view follows the layout until the visitor moves it, and again when the graph changes.
  const ids = graph.nodes.map(({ id }) => id).join();
  useEffect(() => void (moved.current = false), [ids]);

  // Nodes are placed in the screen's coordinates, so that zooming spreads them out and their labels keep their size.
  const placeOf = (id: string) => viewport.transform.apply([bodies.get(id)?.x ?? 0, bodies.get(id)?.y ?? 0]);
  const pull = (id: string, to: Point | undefined) => {
    const [fx, fy] = to ? viewport.transform.invert(to) : [];
    moved.current = true;
    Object.assign(bodies.get(id) ?? {}, { fx, fy });
    simulation.alpha(0.3).restart();
  };
  const labels = labelsOf(graph, selected, placeOf, width, height);

  return (
    <div className="stage graph">
      <svg ref={viewport.ref} role="group" aria-label="Graph" tabIndex={0} onKeyDown={viewport.onKeyDown}>
        <marker id="arrow" viewBox="0 0 8 8" refX="21" refY="4" markerWidth="6" markerHeight="6" orient="auto">
          <path d="M0 0 8 4 0 8z" />
        </marker>
        {graph.links.map(({ source, target, label }, i) => {
          const [[x1, y1], [x2, y2]] = [placeOf(source), placeOf(target)];
          return (
            <g key={i} className="link" aria-hidden>
              <line {...{ x1, y1, x2, y2 }} markerEnd="url(#arrow)" />
              {labels.ofLinks[i] && (
                <text x={(x1 + x2) / 2} y={(y1 + y2) / 2}>
                  {label}
                </text>
              )}
            </g>
          );
        })}
        {graph.nodes.map((node) => (
          <Node
            key={node.id}
            {...{ node, onPick, pull }}
            label={labels.ofNodes.get(node.id)}
            at={placeOf(node.id)}
            selected={node.id === selected}
          />
        ))}
      </svg>
      <ZoomButtons zoomBy={viewport.zoomBy} />
    </div>
  );
}

/** Where labels compete for room, the selected node wins, then the expanded ones, then the rest, then the links. */
function labelsOf(
  graph: Graph,
  selected: string | undefined,
  placeOf: (id: string) => Point,
  width: number,
  height: number,
) {
  const rankOf = ({ id, expanded }: GraphNode) => (id === selected ? 0 : expanded ? 1 : 2);
  const nodes = graph.nodes.toSorted((a, b) => rankOf(a) - rankOf(b));
  const nodeMarks = nodes.map((node): Mark => {
    const [x, y] = placeOf(node.id);
    return { x, y, radius: RADIUS, text: textOf(node), font: node.expanded ? 'bold 12px' : '12px' };
  });
  const links = graph.links.length <= MAX_LABELLED_LINKS ? graph.links : [];
  const linkMarks = links.map(({ source, target, label }): Mark => {
    const [[x1, y1], [x2, y2]] = [placeOf(source), placeOf(target)];
    return { x: (x1 + x2) / 2, y: (y1 + y2) / 2, radius: 0, text: label, font: '10px' };
  });
  const offsets = placeLabels([...nodeMarks, ...linkMarks], width, height);
  return { ofNodes: new Map(nodes.map(({ id }, i) => [id, offsets[i]])), ofLinks: offsets.slice(nodes.length) };
}

interface NodeProps extends Pick<Props, 'onPick'> {
  node: GraphNode;
  at: Point;
  /** Without room for it, the label shows only under the pointer or the focus. */
  label: Offset | undefined;
  selected: boolean;
  pull: (id: string, to: Point | undefined) => void;
}

function Node({ node, at, label, selected, onPick, pull }: NodeProps) {
  const ref = useRef<SVGGElement>(null);
  const onDrag = useEffectEvent(({ type, x, y }: D3DragEvent<SVGGElement, unknown, unknown>) =>
    pull(node.id, type === 'drag' ? [x, y] : undefined),
  );
  useEffect(() => {
    const dragging = drag<SVGGElement, unknown>().clickDistance(4);
    dragging.on('drag.first', (event: D3DragEvent<SVGGElement, unknown, unknown>) => {
      event.on('drag.first', null).on('drag end', onDrag);
    });
    if (ref.current) select(ref.current).call(dragging);
  }, []);

  return (
    <g
      ref={ref}
      className={`node colour-${node.colour % COLOURS}`}
      transform={`translate(${at.join()})`}
      role={onPick ? 'button' : 'img'}
      tabIndex={onPick && 0}
      aria-label={node.label}
      aria-expanded={node.expanded}
      aria-current={selected || undefined}
      onClick={() => onPick?.(node.id)}
      onKeyDown={(event) => {
        if (event.key !== 'Enter' && event.key !== ' ') return;
        event.preventDefault();
        onPick?.(node.id);
      }}
    >
      <circle className="halo" r={RADIUS * 2} />
      <circle r={RADIUS} />
      <text {...(label ?? { className: 'crowded', y: 2 * RADIUS })}>{textOf(node)}</text>
    </g>
  );
}

/** Runs the forces. A node keeps its place when the graph changes, and a new one starts from beside a neighbour. */
function useLayout(graph: Graph, aspectRatio: number, onTick: () => void) {
  const [bodies] = useState(() => new Map<string, Body>());
  const [simulation] = useState(createSimulation);
  const [, redraw] = useReducer((frame: number) => frame + 1, 0);
  const tick = useEffectEvent(() => {
    onTick();
    redraw();
  });

  const shape = JSON.stringify([graph.nodes.map(({ id }) => id), graph.links]);
  useLayoutEffect(() => {
    updateBodies(bodies, graph);
    const springs = forceLink<Body, { source: string; target: string }>(graph.links.map((link) => ({ ...link })));
    simulation.force('links', null).nodes([...bodies.values()]);
    simulation.force('links', springs.id(({ id }) => id).distance(95)).alpha(0.8);
    // The pull to the middle is weaker along the longer side, so that the picture takes the shape of its pane.
    const stretch = Math.min(Math.max(aspectRatio, 0.5), 2.5);
    simulation.force('x', forceX().strength(0.06 / stretch)).force('y', forceY().strength(0.06 * stretch));
    if (prefersStillness()) simulation.tick(150);
    simulation.on('tick', tick).restart();
    return () => void simulation.stop();
  }, [shape, aspectRatio]);

  return { bodies, simulation };
}

function createSimulation(): Simulation<Body, undefined> {
  return forceSimulation<Body>()
    .force('apart', forceManyBody().strength(-320))
    .force('labels', forceCollide(32))
    .alphaDecay(0.035)
    .stop();
}

function updateBodies(bodies: Map<string, Body>, { nodes, links }: Graph): void {
  const ids = new Set(nodes.map(({ id }) => id));
  for (const id of bodies.keys()) if (!ids.has(id)) bodies.delete(id);
  nodes.forEach(({ id }, i) => {
    if (bodies.has(id)) return;
    const others = links.flatMap(({ source, target }) => (source === id ? target : target === id ? source : []));
    const { x, y } = others.map((other) => bodies.get(other)).find(Boolean) ?? { x: 0, y: 0 };
    bodies.set(id, { id, x: x + 30 * Math.cos(i), y: y + 30 * Math.sin(i) });
  });
}
