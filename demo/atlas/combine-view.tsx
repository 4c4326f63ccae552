import { useLiveQuery } from 'pocketgraph/react';
import { adjust, isUid, navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { findPlace } from './find-place.js';
import { PlaceList } from './place-list.js';
import { combined } from './queries/combined.js';
import source from './queries/combined.ts?raw';
import { KILOMETRES, RadiusSlider } from './radius.js';
import { g, summary, type Summary } from './schema.js';
import { parseOption, parseSpot, printSpot } from './settings.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';

const QUESTIONS = {
  'Old ports': { words: 'port', like: 'Venice', region: 'Europe', at: { lng: 10, lat: 44 }, km: 1000 },
  'College towns': { words: 'university', like: 'Oxford', region: 'United States', at: { lng: -79, lat: 40 }, km: 750 },
  Resorts: { words: 'resort', like: 'Acapulco', region: 'North America', at: { lng: -92, lat: 26 }, km: 2000 },
};
const FIRST = QUESTIONS['Old ports'];

const REGIONS = ['Africa', 'Asia', 'Europe', 'North America', 'South America', 'France', 'Italy', 'United States'];

const SUGGESTED = { name: { in: Object.values(QUESTIONS).map(({ like }) => like) }, population: { has: true } };

/** Names repeat, so a place in the menu is known by its uid, and shown with what it is a part of. */
const labelOf = ({ name, partOf }: Summary) => [name, ...partOf.map((whole) => whole.name)].join(', ');

export function CombineView({ db, place, settings }: ViewProps) {
  const words = settings.words ?? FIRST.words;
  const region = parseOption(settings.region, REGIONS) ?? FIRST.region;
  const km = parseOption(settings.km, KILOMETRES) ?? FIRST.km;
  const circle = { ...(parseSpot(settings.at) ?? FIRST.at), meters: km * 1000 };

  const uids = [place.uid, settings.like ?? ''].filter(isUid);
  const inMenu = g.Place.query({
    where: { or: [SUGGESTED, { uid: uids }], meaning: { has: true } },
    order: [['name', 'asc']],
    select: { ...summary, meaning: true },
  });
  const { data: models = [] } = useLiveQuery(db, inMenu, { keepPrevious: true });
  const model =
    models.find(({ uid }) => uid === settings.like) ?? models.find(({ name }) => name === FIRST.like) ?? models.at(0);

  const like = model?.meaning;
  const behind = useTimedQuery(db, like ? combined({ words: words.trim(), like, region, near: circle }) : undefined);

  const ask = async (name: string) => {
    const { like, at, km, ...rest } = QUESTIONS[name as keyof typeof QUESTIONS];
    navigate({ settings: { ...rest, like: await findPlace(db, like), at: printSpot(at), km: String(km) } });
  };

  return (
    <Workspace
      {...{ db, place, behind, source }}
      title="Four indexes, one query"
      controls={
        <>
          <div className="form">
            <label>
              <span className="colour-0">Words</span>
              <input value={words} onChange={({ target }) => adjust({ words: target.value })} />
            </label>
            <label>
              <span className="colour-1">Like</span>
              <select value={model?.uid} onChange={({ target }) => adjust({ like: target.value })}>
                {models.map((option) => (
                  <option key={option.uid} value={option.uid}>
                    {labelOf(option)}
                  </option>
                ))}
              </select>
            </label>
            <label>
              <span className="colour-2">Part of</span>
              <select value={region} onChange={({ target }) => adjust({ region: target.value })}>
                {REGIONS.map((option) => (
                  <option key={option}>{option}</option>
                ))}
              </select>
            </label>
            <label>
              <span className="colour-3">Within</span>
              <RadiusSlider km={km} onChange={(km) => adjust({ km: String(km) })} />
            </label>
          </div>
          <p className="muted">
            <b className="colour-1">Like</b> only ranks. The other three filter. Click the map to move the circle.
          </p>
          <Chips label="Questions" options={Object.keys(QUESTIONS)} onPick={(name) => void ask(name)} />
        </>
      }
      results={
        <>
          <h2>Best matches, by {words.trim() && 'words and '}meaning</h2>
          <PlaceList
            places={behind.data}
            selected={place.uid}
            empty={
              words.trim()
                ? `No place in the circle is a part of ${region} and matches “${words.trim()}”. Click the map to move the circle, or try other words. Those as common as “the” match nothing.`
                : `The atlas has no place of ${region} in the circle. Click the map to move it.`
            }
          />
        </>
      }
      stage={
        <WorldMap
          {...{ db, place, circle }}
          pins={behind.data}
          onPoint={(spot) => navigate({ settings: { at: printSpot(spot) } })}
        />
      }
    />
  );
}
