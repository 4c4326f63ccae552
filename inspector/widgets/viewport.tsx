// Panning and zooming by pointer, wheel and keyboard, for the map and the graph picture.

import { select } from 'd3-selection';
import 'd3-transition';
import { zoom, zoomIdentity, type D3ZoomEvent, type ZoomTransform } from 'd3-zoom';
import { useEffectEvent, useLayoutEffect, useRef, useState, type KeyboardEvent } from 'react';
import { Icon } from './icon.js';

export type Point = [x: number, y: number];
type Box = [topLeft: Point, bottomRight: Point];

const ZOOM_STEP = 1.6;
const PAN_STEP = 60;
const GLIDE_MS = 650;
const PANS = new Map<string, Point>([
  ['ArrowLeft', [1, 0]],
  ['ArrowRight', [-1, 0]],
  ['ArrowUp', [0, 1]],
  ['ArrowDown', [0, -1]],
]);

export const prefersStillness = () => matchMedia('(prefers-reduced-motion: reduce)').matches;

function boxAround(points: readonly Point[]): Box {
  const [xs, ys] = [points.map(([x]) => x), points.map(([, y]) => y)];
  return [
    [Math.min(...xs), Math.min(...ys)],
    [Math.max(...xs), Math.max(...ys)],
  ];
}

interface Options {
  scales: [least: number, most: number];
  /** What cannot be panned out of. */
  bounds?: Box;
  start?: ZoomTransform;
  /** Called when the visitor, rather than `fit`, moves the view. */
  onMove?: () => void;
}

export function useViewport({ scales, bounds, start = zoomIdentity, onMove }: Options) {
  const ref = useRef<SVGSVGElement>(null);
  const [transform, setTransform] = useState(start);
  const [[width, height], setSize] = useState<Point>([0, 0]);
  const [behaviour] = useState(() => {
    const made = zoom<SVGSVGElement, unknown>().scaleExtent(scales).clickDistance(4);
    return bounds ? made.translateExtent(bounds) : made;
  });

  const attach = useEffectEvent((svg: SVGSVGElement) => {
    behaviour.on('zoom', (event: D3ZoomEvent<SVGSVGElement, unknown>) => {
      setTransform(event.transform);
      if (event.sourceEvent) onMove?.();
    });
    select(svg).call(behaviour).call(behaviour.transform, start).on('dblclick.zoom', null);
  });

  useLayoutEffect(() => {
    const svg = ref.current;
    if (!svg) return;
    attach(svg);
    const observer = new ResizeObserver(() => setSize([svg.clientWidth, svg.clientHeight]));
    observer.observe(svg);
    return () => {
      observer.disconnect();
      select(svg).interrupt().on('.zoom', null);
    };
  }, []);

  /** Brings the points into view, magnifying by at most `most`. */
  function fit(points: readonly Point[], most: number, glide: boolean): void {
    if (!ref.current || points.length === 0 || width === 0) return;
    const [[left, top], [right, bottom]] = boxAround(points);
    const fitting = Math.min((width * 0.82) / (right - left), (height * 0.82) / (bottom - top), most);
    const centred = zoomIdentity
      .translate(width / 2, height / 2)
      .scale(Math.max(fitting, scales[0]))
      .translate(-(left + right) / 2, -(top + bottom) / 2);
    const frame = boxAround([
      [0, 0],
      [width, height],
    ]);
    const target = behaviour.constrain()(centred, frame, behaviour.translateExtent());
    const svg = select(ref.current);
    if (glide && !prefersStillness()) svg.transition().duration(GLIDE_MS).call(behaviour.transform, target);
    else svg.call(behaviour.transform, target);
  }

  function zoomBy(factor: number): void {
    if (ref.current) select(ref.current).call(behaviour.scaleBy, factor);
    onMove?.();
  }

  function onKeyDown(event: KeyboardEvent<SVGSVGElement>): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const pan = PANS.get(event.key)?.map((sign) => (sign * PAN_STEP) / transform.k);
    if (pan) select(event.currentTarget).call(behaviour.translateBy, pan[0], pan[1]);
    else if (event.key === '+' || event.key === '=') zoomBy(ZOOM_STEP);
    else if (event.key === '-') zoomBy(1 / ZOOM_STEP);
    else return;
    event.preventDefault();
    onMove?.();
  }

  return { ref, transform, width, height, fit, zoomBy, onKeyDown };
}

export function ZoomButtons({ zoomBy }: { zoomBy: (factor: number) => void }) {
  return (
    <div className="zoom">
      <button className="square" aria-label="Zoom in" onClick={() => zoomBy(ZOOM_STEP)}>
        <Icon name="plus" />
      </button>
      <button className="square" aria-label="Zoom out" onClick={() => zoomBy(1 / ZOOM_STEP)}>
        <Icon name="minus" />
      </button>
    </div>
  );
}
