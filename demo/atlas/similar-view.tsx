import { adjust, navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { findPlace } from './find-place.js';
import { PlaceList } from './place-list.js';
import { similar } from './queries/similar.js';
import source from './queries/similar.ts?raw';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';
import { lngLatOf } from './world.js';

const SUGGESTIONS = ['Las Vegas', 'Oxford', 'Bordeaux', 'Detroit'];

export function SimilarView({ db, place, settings }: ViewProps) {
  const onlyMapped = settings.mapped ? settings.mapped === 'true' : place.position !== null;
  const behind = useTimedQuery(db, place.meaning ? similar(place.uid, place.meaning, onlyMapped) : undefined);
  const places = place.meaning ? behind.data : [];
  const startFrom = (name: string) => void findPlace(db, name).then((uid) => uid && navigate({ place: uid }));

  return (
    <Workspace
      {...{ db, place, behind, source }}
      title={`Places like ${place.name}`}
      derived={{ mapped: String(onlyMapped) }}
      controls={
        <>
          <p className="muted">Each description is a vector of 100 numbers. Pick a result to go on from there.</p>
          <Chips label="Suggestions" options={SUGGESTIONS} onPick={startFrom} />
          <label className="check">
            <input
              type="checkbox"
              checked={onlyMapped}
              onChange={({ target }) => adjust({ mapped: String(target.checked) })}
            />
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
