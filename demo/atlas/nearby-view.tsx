import { formatDistance, type LngLat } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { plural } from '../../inspector/format.js';
import { adjust, navigate } from '../route.js';
import { Choice } from '../../inspector/widgets/choice.js';
import { PlaceList } from './place-list.js';
import { linkedTown } from './queries/linked-town.js';
import { nearest } from './queries/nearest.js';
import nearestSource from './queries/nearest.ts?raw';
import { within } from './queries/within.js';
import withinSource from './queries/within.ts?raw';
import { KILOMETRES, RadiusSlider } from './radius.js';
import { parseOption, parseSpot, printSpot } from './settings.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';
import { lngLatOf } from './world.js';

const MODES = ['Within a radius', 'Nearest'] as const;
const COUNTS = Array.from({ length: 40 }, (_, i) => i + 1);

const degrees = (value: number, signs: string) => `${Math.abs(value).toFixed(1)}° ${signs[value < 0 ? 1 : 0]}`;

export function NearbyView({ db, place, settings }: ViewProps) {
  const byRadius = settings.by !== 'nearest';
  const km = parseOption(settings.km, KILOMETRES) ?? 400;
  const count = parseOption(settings.count, COUNTS) ?? 10;

  // The centre is where the visitor put it, or else the selected place. Regions and landmarks have no position.
  const here = lngLatOf(place.position);
  const spot = parseSpot(settings.at) ?? here;
  const { data: town, status } = useLiveQuery(db, !spot && linkedTown(place.uid));
  const centre = spot ?? lngLatOf(town?.position);
  const hasNoCentre = !centre && status !== 'loading';

  const behind = useTimedQuery(db, centre && (byRadius ? within(centre, km * 1000) : nearest(centre, count)));
  const places = hasNoCentre ? [] : behind.data;
  const moveTo = (to: LngLat) => navigate({ settings: { at: printSpot(to) } });

  return (
    <Workspace
      {...{ db, place, behind }}
      title="What is nearby?"
      source={byRadius ? withinSource : nearestSource}
      derived={centre && { at: printSpot(centre) }}
      controls={
        <>
          <p className="muted">
            {town && `${place.name} has no position of its own, so the centre is ${town.name}. `}
            Click anywhere on the map to search from there.
          </p>
          <Choice
            label="Kind of search"
            options={MODES}
            value={byRadius ? 'Within a radius' : 'Nearest'}
            onChange={(mode) => adjust({ by: mode === 'Nearest' ? 'nearest' : undefined })}
          />
          {byRadius ? (
            <RadiusSlider km={km} onChange={(km) => adjust({ km: String(km) })} />
          ) : (
            <CountSlider count={count} />
          )}
          {here && <button onClick={() => moveTo(here)}>Centre on {place.name}</button>}
        </>
      }
      results={
        <>
          <h2 aria-live="polite">
            {centre &&
              places &&
              `${plural(places.length, 'town')} around ${degrees(centre.lat, 'NS')}, ${degrees(centre.lng, 'EW')}, nearest first`}
          </h2>
          <PlaceList
            places={places}
            selected={place.uid}
            figure={(found) => formatDistance(found.meters ?? 0)}
            empty={
              hasNoCentre
                ? `The atlas has no position for ${place.name}. Click the map to choose a centre.`
                : 'Nothing here. Widen the circle, or ask for the nearest.'
            }
          />
        </>
      }
      stage={
        <WorldMap
          {...{ db, place }}
          {...(byRadius ? { circle: centre && { ...centre, meters: km * 1000 } } : { origin: centre })}
          pins={places}
          onPoint={moveTo}
        />
      }
    />
  );
}

function CountSlider({ count }: { count: number }) {
  return (
    <span className="slider">
      <input
        type="range"
        aria-label="How many"
        min={1}
        max={COUNTS.length}
        value={count}
        onChange={({ target }) => adjust({ count: target.value })}
      />
      <span className="figure">{plural(count, 'town')}</span>
    </span>
  );
}
