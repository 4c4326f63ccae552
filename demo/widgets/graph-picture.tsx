import { drag, type D3DragEvent } from 'd3-drag';
import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from 'd3-force';
import type { Simulation, SimulationNodeDatum } from 'd3-force';
import { select } from 'd3-selection';
import { useEffect, useEffectEvent, useLayoutEffect, useReducer, useRef, useState } from 'react';
import { shorten } from '../format.js';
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
const MOST_LABELLED_LINKS = 24;

interface Props {
  graph: Graph;
  selected?: string;
  onPick?: (id: string) => void;
}

export function GraphPicture({ graph, selected, onPick }: Props) {
  const moved = useRef(false);
  const viewport = useViewport({ scales: [0.15, 4], onMove: () => (moved.current = true) });
  const { bodies, simulation } = useLayout(graph, () => {
    const points = [...bodies.values()].map(({ x, y }): Point => [x, y]);
    if (!moved.current) viewport.fit(points, 1.5, false);
  });

  // The view follows the layout until the visitor moves it, and again when the graph grows.
  useEffect(() => void (moved.current = false), [graph.nodes.length]);

  // Nodes are placed in the screen's coordinates, so that zooming spreads them out and their labels keep their size.
  const placeOf = (id: string) => viewport.transform.apply([bodies.get(id)?.x ?? 0, bodies.get(id)?.y ?? 0]);
  const pull = (id: string, to: Point | undefined) => {
    const [fx, fy] = to ? viewport.transform.invert(to) : [];
    moved.current = true;
    Object.assign(bodies.get(id) ?? {}, { fx, fy });
    simulation.alpha(0.3).restart();
  };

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
              {graph.links.length <= MOST_LABELLED_LINKS && (
                <text x={(x1 + x2) / 2} y={(y1 + y2) / 2}>
                  {label}
                </text>
              )}
            </g>
          );
        })}
        {graph.nodes.map((node) => (
          <Node key={node.id} {...{ node, onPick, pull }} at={placeOf(node.id)} selected={node.id === selected} />
        ))}
      </svg>
      <ZoomButtons zoomBy={viewport.zoomBy} />
    </div>
  );
}

interface NodeProps extends Pick<Props, 'onPick'> {
  node: GraphNode;
  at: Point;
  selected: boolean;
  pull: (id: string, to: Point | undefined) => void;
}

function Node({ node, at, selected, onPick, pull }: NodeProps) {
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
      onKeyDown={({ key }) => (key === 'Enter' || key === ' ') && onPick?.(node.id)}
    >
      <circle className="halo" r={RADIUS * 2} />
      <circle r={RADIUS} />
      <text y={RADIUS + 15}>{shorten(node.label, 24)}</text>
    </g>
  );
}

/** Runs the forces. A node keeps its place when the graph changes, and a new one starts from beside a neighbour. */
function useLayout(graph: Graph, onTick: () => void) {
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
    if (prefersStillness()) simulation.tick(150);
    simulation.on('tick', tick).restart();
    return () => void simulation.stop();
  }, [shape]);

  return { bodies, simulation };
}

function createSimulation(): Simulation<Body, undefined> {
  return forceSimulation<Body>()
    .force('apart', forceManyBody().strength(-320))
    .force('labels', forceCollide(32))
    .force('x', forceX().strength(0.02))
    .force('y', forceY().strength(0.09))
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
