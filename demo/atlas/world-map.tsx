import { geoCircle } from 'd3-geo';
import { pointer } from 'd3-selection';
import type { ZoomTransform } from 'd3-zoom';
import type { LngLat } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { memo, useEffect, useMemo, useRef, useState } from 'react';
import { navigate } from '../route.js';
import { useViewport, ZoomButtons, type Point } from '../widgets/viewport.js';
import { layOut } from './labels.js';
import { g, type Circle, type Summary } from './schema.js';
import type { ViewProps } from './workspace.js';
import { lngLatOf, loadCountries, pathOf, project, unproject, WORLD_BOUNDS, type Country } from './world.js';

const METERS_PER_DEGREE = 111_195;
const CLOSEST_FIT = 22;

/** Each view has a map of its own, which starts where the last one was. */
let lastTransform: ZoomTransform | undefined;

interface Props extends ViewProps {
  /** The places to pin, the most important first. The map moves to show them. */
  pins: readonly Summary[] | undefined;
  circle?: Circle;
  /** Where lines to each pin start. */
  origin?: LngLat;
  /** Called with the spot that is clicked, or on Enter with the middle of the map. */
  onPoint?: (spot: LngLat) => void;
}

export function WorldMap({ db, place, pins, circle, origin, onPoint }: Props) {
  const viewport = useViewport({ scales: [0.35, 150], bounds: WORLD_BOUNDS, start: lastTransform });
  const { transform, width, height } = viewport;
  const located = (pins ?? []).flatMap((pin) => lngLatOf(pin.position) ?? []);
  const ring = circle && ringAround(circle);
  const here = lngLatOf(place.position);

  const isPlaced = useRef(lastTransform !== undefined);
  const focus = ring ? pathOf.bounds(ring) : [...located, ...(origin ? [origin] : [])].map(project);
  useEffect(() => {
    if (!pins || width === 0) return;
    viewport.fit(focus.length > 0 || isPlaced.current ? focus : WORLD_BOUNDS, CLOSEST_FIT, isPlaced.current);
    isPlaced.current = true;
  }, [focus.join(), !pins, width, height]);
  useEffect(() => {
    const [x, y] = here ? transform.apply(project(here)) : [0, 0];
    const isOutOfSight = x < 0 || y < 0 || x > width || y > height;
    if (here && isOutOfSight && !origin) viewport.fit([project(here)], transform.k, true);
  }, [place.uid]);
  useEffect(() => {
    if (isPlaced.current) lastTransform = transform;
  }, [transform]);

  const pointAt = (point: Point) => onPoint?.(unproject(transform.invert(point)));
  const marks = layOut([place, ...(pins ?? []).filter(({ uid }) => uid !== place.uid)], transform, width);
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
          <Land db={db} place={place} />
          {ring && <path className="ring" d={pathOf(ring) ?? ''} />}
          {circle && <path className="centre" d={dotAt(circle)} />}
          {origin && located.map((end, i) => <path key={i} className="arc" d={arcBetween(origin, end)} />)}
        </g>
        {marks.toReversed().map(({ uid, name, x, y, label }) => (
          <g
            key={uid}
            className={uid === place.uid ? 'pin selected' : 'pin'}
            transform={`translate(${x},${y})`}
            onClick={(event) => {
              event.stopPropagation();
              navigate({ place: uid });
            }}
          >
            <title>{name}</title>
            <circle className="halo" r="12" />
            <circle r={label ? 5 : 3.5} />
            {label && <text {...label}>{name}</text>}
          </g>
        ))}
      </svg>
      {!here && <p className="notice">The atlas has no position for {place.name}.</p>}
      <ZoomButtons zoomBy={viewport.zoomBy} />
    </div>
  );
}

const everyPosition = g.Place.query({ where: { population: { has: true } }, select: { position: true } });

/** The countries, with a dot for each town. The selected country, or that of the selected place, stands out. */
const Land = memo(function Land({ db, place }: ViewProps) {
  const [countries, setCountries] = useState<Country[]>([]);
  useEffect(() => void loadCountries().then(setCountries), []);
  const { data: towns } = useLiveQuery(db, everyPosition);
  const dots = useMemo(() => towns?.flatMap(({ position }) => lngLatOf(position) ?? []).map(dotAt), [towns]);
  const inside = lngLatOf([place, ...place.partOf].find(({ border }) => border)?.position);
  const chosen = useMemo(
    () => inside && countries.find((country) => country.contains(inside)),
    [countries, inside?.lng, inside?.lat],
  );
  return (
    <>
      {countries.map((country, i) => (
        <path key={i} className={country === chosen ? 'land chosen' : 'land'} d={country.path} />
      ))}
      <path className="towns" d={dots?.join('')} />
    </>
  );
});

const dotAt = (spot: LngLat) => `M${project(spot).join()}h.001`;

function ringAround({ lng, lat, meters }: Circle) {
  const circle = geoCircle().center([lng, lat]);
  return circle.radius(meters / METERS_PER_DEGREE).precision(2)();
}

/** A gentle bow. A great circle would leave the map by its top or its side. */
function arcBetween(from: LngLat, to: LngLat): string {
  const [[x1, y1], [x2, y2]] = [project(from), project(to)];
  return `M${x1},${y1}Q${(x1 + x2) / 2},${(y1 + y2) / 2 - Math.abs(x2 - x1) / 5} ${x2},${y2}`;
}
