import { formatDistance, type LngLat } from 'pocketgraph';
import { useState } from 'react';
import { plural } from '../format.js';
import { Choice } from '../widgets/choice.js';
import { PlaceList } from './place-list.js';
import { nearest } from './queries/nearest.js';
import nearestSource from './queries/nearest.ts?raw';
import { within } from './queries/within.js';
import withinSource from './queries/within.ts?raw';
import { RadiusSlider } from './radius.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';
import { lngLatOf } from './world.js';

const MODES = ['Within a radius', 'Nearest'] as const;
const GREENWICH = { lng: 0, lat: 51.48 };

const degrees = (value: number, signs: string) => `${Math.abs(value).toFixed(1)}° ${signs[value < 0 ? 1 : 0]}`;

export function NearbyView({ db, place }: ViewProps) {
  const [centre, setCentre] = useState<LngLat>(
    () => [place, ...place.partOf].map(({ position }) => lngLatOf(position)).find(Boolean) ?? GREENWICH,
  );
  const [mode, setMode] = useState<(typeof MODES)[number]>('Within a radius');
  const [meters, setMeters] = useState(400_000);
  const [count, setCount] = useState(10);
  const byRadius = mode === 'Within a radius';
  const behind = useTimedQuery(db, byRadius ? within(centre, meters) : nearest(centre, count));
  const places = behind.data;

  return (
    <Workspace
      {...{ db, place, behind }}
      title="What is nearby?"
      source={byRadius ? withinSource : nearestSource}
      controls={
        <>
          <p className="muted">Click anywhere on the map to search from there.</p>
          <Choice label="Kind of search" options={MODES} value={mode} onChange={setMode} />
          {byRadius ? <RadiusSlider meters={meters} onChange={setMeters} /> : <CountSlider {...{ count, setCount }} />}
        </>
      }
      results={
        <>
          <h2 aria-live="polite">
            {plural(places?.length ?? 0, 'town')} around {degrees(centre.lat, 'NS')}, {degrees(centre.lng, 'EW')}
          </h2>
          <PlaceList
            places={places}
            selected={place.uid}
            figure={(found) => formatDistance(found.meters ?? 0)}
            empty="Nothing here. Widen the circle, or ask for the nearest."
          />
        </>
      }
      stage={
        <WorldMap
          {...{ db, place }}
          {...(byRadius ? { circle: { ...centre, meters } } : { origin: centre })}
          pins={places}
          onPoint={setCentre}
        />
      }
    />
  );
}

function CountSlider({ count, setCount }: { count: number; setCount: (count: number) => void }) {
  return (
    <span className="slider">
      <input
        type="range"
        aria-label="How many"
        min={1}
        max={40}
        value={count}
        onChange={({ target }) => setCount(target.valueAsNumber)}
      />
      <span className="figure">{plural(count, 'town')}</span>
    </span>
  );
}
