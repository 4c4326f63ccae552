import { pointer } from 'd3-selection';
import type { ZoomTransform } from 'd3-zoom';
import type { LngLat } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { memo, useEffect, useMemo, useRef, useState } from 'react';
import { navigate } from '../route.js';
import { placeLabels } from '../../inspector/widgets/labels.js';
import { useViewport, ZoomButtons, type Point } from '../../inspector/widgets/viewport.js';
import { g, type Circle, type Summary } from './schema.js';
import { useSelection } from './selection.js';
import type { PlaceProps } from './place-card.js';
import { copyNear, lngLatOf, loadCountries, project, ringOf, unproject, type Country } from './world.js';
import { WHOLE_WORLD, WORLD_BOUNDS, WORLD_WIDTH } from './world.js';

const PIN_RADIUS = 5;
const CLOSEST_FIT = 22;

/** Each view has a map of its own, which starts where the last one was. */
let lastTransform: ZoomTransform | undefined;

interface Props extends PlaceProps {
  /** The places to pin, the most important first. The map moves to show them. */
  pins: readonly Summary[] | undefined;
  circle?: Circle;
  /** Where lines to each pin start. */
  origin?: LngLat;
  /** Called with the spot that is clicked, or on Enter with the middle of the map. Pins then take no clicks. */
  onPoint?: (spot: LngLat) => void;
}

export function WorldMap({ db, place, pins, circle, origin, onPoint }: Props) {
  const viewport = useViewport({ scales: [0.3, 150], bounds: WORLD_BOUNDS, start: lastTransform });
  const { transform, width, height } = viewport;
  const selecting = useSelection();
  const ring = circle && ringOf(circle);

  // The centre is drawn in the copy of the world that is in view, and the pins in the copies nearest to the centre.
  const middleX = transform.invertX(width / 2);
  const centreSpot = circle ?? origin;
  const centre = centreSpot && copyNear(project(centreSpot), middleX);
  const locate = ({ position }: Pick<Summary, 'position'>) => {
    const spot = lngLatOf(position);
    return spot && copyNear(project(spot), centre?.[0] ?? middleX);
  };
  const here = locate(place);
  const points = (pins ?? []).map(locate).filter((point) => point !== undefined);

  const isPlaced = useRef(lastTransform !== undefined);
  const subject = JSON.stringify([circle ?? [origin, pins?.map(({ uid }) => uid)], !pins]);
  useEffect(() => {
    if (!pins || width === 0) return;
    const edge = ring && centre ? ring.bounds.map(([x, y]): Point => [centre[0] + x, y]) : points;
    // Where Enter searches from the middle, the centre goes in the middle.
    const focus = !centre ? together(points, middleX) : [centre, ...edge, ...(onPoint ? mirror(edge, centre) : [])];
    // With nothing to show the map stays where it is, unless it is new or a centre has to be chosen on it.
    const needsOverview = focus.length === 0 && (!isPlaced.current || onPoint);
    viewport.fit(needsOverview ? WHOLE_WORLD : focus, CLOSEST_FIT, isPlaced.current);
    isPlaced.current = true;
  }, [subject, width, height]);
  useEffect(() => {
    const [x, y] = here ? transform.apply(here) : [0, 0];
    const isOutOfSight = x < 0 || y < 0 || x > width || y > height;
    if (here && isOutOfSight && !centre) viewport.fit([here], transform.k, true);
  }, [place.uid]);
  useEffect(() => {
    if (isPlaced.current) lastTransform = transform;
  }, [transform]);

  const pointAt = (point: Point) => onPoint?.(unproject(transform.invert(point)));
  const marks = [place, ...(pins ?? []).filter(({ uid }) => uid !== place.uid)].flatMap((pin) => {
    const point = locate(pin);
    if (!point) return [];
    const [x, y] = transform.apply(point);
    return { uid: pin.uid, text: pin.name, x, y, radius: PIN_RADIUS, font: pin === place ? 'bold 12px' : '500 12px' };
  });
  const labels = placeLabels(marks, width, height);
  const drawnPins = marks.map(({ uid, text, x, y }, i) => (
    <g
      key={uid}
      className={uid === place.uid ? 'pin selected' : 'pin'}
      transform={`translate(${x},${y})`}
      onClick={onPoint ? undefined : () => navigate(selecting(uid))}
    >
      <title>{text}</title>
      <circle className="halo" r="12" />
      <circle r={labels[i] ? PIN_RADIUS : 3.5} />
      {labels[i] && <text {...labels[i]}>{text}</text>}
    </g>
  ));

  const [firstCopy, lastCopy] = [0, width].map((x) => Math.round(transform.invertX(x) / WORLD_WIDTH));
  return (
    <div className={onPoint ? 'stage map pointable' : 'stage map'}>
      <svg
        ref={viewport.ref}
        role="application"
        aria-label={`Map. Arrow keys pan, plus and minus zoom${onPoint ? ', and Enter searches the middle' : ''}.`}
        tabIndex={0}
        onClick={(event) => pointAt(pointer(event.nativeEvent, event.currentTarget))}
        onKeyDown={(event) => (event.key === 'Enter' ? pointAt([width / 2, height / 2]) : viewport.onKeyDown(event))}
      >
        <g className="geography" transform={transform.toString()}>
          <Land {...{ db, place }} from={firstCopy} to={lastCopy} />
          {ring && centre && <path className="ring" d={ring.path} transform={`translate(${centre[0]})`} />}
          {origin && centre && points.map((end, i) => <path key={i} className="arc" d={arcBetween(centre, end)} />)}
          {onPoint && centre && <path className="centre" d={dotAt(centre)} />}
        </g>
        {drawnPins.toReversed()}
        {onPoint && <path className="crosshair" d={crosshairAt(width / 2, height / 2)} />}
      </svg>
      {!here && <p className="notice">The atlas has no position for {place.name}.</p>}
      <ZoomButtons zoomBy={viewport.zoomBy} />
    </div>
  );
}

/** The copies of these points that lie closest together, on one side of the antimeridian or on both, near this x. */
function together(points: Point[], near: number): Point[] {
  const spanOf = (group: Point[]) => Math.max(...group.map(([x]) => x)) - Math.min(...group.map(([x]) => x));
  const [atlantic, pacific] = [0, WORLD_WIDTH / 2].map((meridian) => {
    const [x] = copyNear([meridian, 0], near);
    return points.map((point) => copyNear(point, x));
  });
  return spanOf(pacific) < spanOf(atlantic) / 2 ? pacific : atlantic;
}

const mirror = (points: Point[], [cx, cy]: Point) => points.map(([x, y]): Point => [2 * cx - x, 2 * cy - y]);

const everyPosition = g.Place.query({ where: { population: { has: true } }, select: { position: true } });

/**
 * The countries, with a dot for each town. The selected country, or that of the selected place, stands out.
 * `from` and `to` number the copies of the world that are in view.
 */
const Land = memo(function Land({ db, place, from, to }: PlaceProps & { from: number; to: number }) {
  const [countries, setCountries] = useState<Country[]>([]);
  useEffect(() => void loadCountries().then(setCountries), []);
  const { data: towns } = useLiveQuery(db, everyPosition);
  const dots = useMemo(
    () =>
      towns
        ?.flatMap(({ position }) => lngLatOf(position) ?? [])
        .map(project)
        .map(dotAt)
        .join(''),
    [towns],
  );
  const inside = lngLatOf([place, ...place.partOf].find(({ border }) => border)?.position);
  const chosen = useMemo(
    () => inside && countries.find((country) => country.contains(inside)),
    [countries, inside?.lng, inside?.lat],
  );
  return Array.from({ length: to - from + 1 }, (_, i) => from + i).map((copy) => (
    <g key={copy} transform={`translate(${copy * WORLD_WIDTH})`}>
      {countries.map((country, i) => (
        <path key={i} className={country === chosen ? 'land chosen' : 'land'} d={country.path} />
      ))}
      <path className="towns" d={dots} />
    </g>
  ));
});

const dotAt = (point: Point) => `M${point.join()}h.001`;

const crosshairAt = (x: number, y: number) => `M${x - 16},${y}h10m12,0h10M${x},${y - 16}v10m0,12v10`;

/** A gentle bow. A great circle would leave the map by its top. */
const arcBetween = ([x1, y1]: Point, [x2, y2]: Point) =>
  `M${x1},${y1}Q${(x1 + x2) / 2},${(y1 + y2) / 2 - Math.abs(x2 - x1) / 5} ${x2},${y2}`;
