import { useState } from 'react';
import { Chips } from '../widgets/chips.js';
import { goTo } from './go-to.js';
import { PlaceList } from './place-list.js';
import { similar } from './queries/similar.js';
import source from './queries/similar.ts?raw';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';
import { lngLatOf } from './world.js';

const SUGGESTIONS = ['Las Vegas', 'Oxford', 'Bordeaux', 'Detroit'];

export function SimilarView({ db, place }: ViewProps) {
  const [onlyMapped, setOnlyMapped] = useState(place.position !== null);
  const behind = useTimedQuery(db, place.meaning ? similar(place.uid, place.meaning, onlyMapped) : undefined);
  const places = place.meaning ? behind.data : [];

  return (
    <Workspace
      {...{ db, place, behind, source }}
      title={`Places like ${place.name}`}
      controls={
        <>
          <p className="muted">Each description is a vector of 100 numbers. Pick a result to go on from there.</p>
          <Chips label="Suggestions" options={SUGGESTIONS} onPick={(name) => void goTo(db, name)} />
          <label className="check">
            <input type="checkbox" checked={onlyMapped} onChange={({ target }) => setOnlyMapped(target.checked)} />
            Only places on the map
          </label>
        </>
      }
      results={
        <>
          <h2>Closest in meaning</h2>
          <PlaceList
            places={places}
            selected={place.uid}
            figure={({ $score }) => `${Math.round(100 * (1 - $score))}%`}
            empty="This place has no vector."
          />
        </>
      }
      stage={<WorldMap db={db} place={place} pins={places} origin={lngLatOf(place.position)} />}
    />
  );
}
