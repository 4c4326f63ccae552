import { useEffect, useState } from 'react';
import { adjust, navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { PlaceList } from './place-list.js';
import { largest } from './queries/largest.js';
import largestSource from './queries/largest.ts?raw';
import { search } from './queries/search.js';
import searchSource from './queries/search.ts?raw';
import type { Summary } from './schema.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';

const SUGGESTIONS = ['wine', 'resort', 'cathedral', 'steel', 'Reykyavik'];

export function SearchView({ db, place, settings }: ViewProps) {
  const text = settings.q ?? '';
  const isBlank = text.trim() === '';
  const cities = useTimedQuery(db, isBlank ? largest() : undefined);
  const found = useTimedQuery(db, isBlank ? undefined : search(text));
  // A place that needed a typo scores below 1, and comes after all that did not.
  const isMisspelt = (found.data?.at(0)?.$score ?? 1) < 1;
  const behind = isBlank ? cities : found;
  const places: Summary[] | undefined = behind.data;

  // Enter may come before the answer does, while the list is still that of the text before.
  const [entered, setEntered] = useState<string>();
  const isAnswered = behind.status === 'ready';
  useEffect(() => {
    if (entered === undefined || (entered === text && !isAnswered)) return;
    const best = entered === text ? places?.at(0) : undefined;
    if (best) navigate({ place: best.uid });
    setEntered(undefined);
  }, [entered, text, isAnswered, places]);

  return (
    <Workspace
      {...{ db, place, behind }}
      title="Search the atlas"
      source={isBlank ? largestSource : searchSource}
      controls={
        <>
          <input
            type="search"
            aria-label="Search"
            placeholder="A name, or any words"
            autoComplete="off"
            spellCheck={false}
            value={text}
            onChange={({ target }) => adjust({ q: target.value || undefined })}
            onKeyDown={({ key, nativeEvent }) => key === 'Enter' && !nativeEvent.isComposing && setEntered(text)}
          />
          <Chips label="Suggestions" options={SUGGESTIONS} onPick={(q) => navigate({ settings: { q } })} />
        </>
      }
      results={
        <>
          <h2 aria-live="polite">{isBlank ? 'The largest cities' : isMisspelt ? 'Close spellings' : 'Best matches'}</h2>
          <PlaceList places={places} selected={place.uid} empty="Nothing in the atlas has those words." />
        </>
      }
      stage={<WorldMap db={db} place={place} pins={places} />}
    />
  );
}
