import { useState } from 'react';
import { navigate } from '../route.js';
import { Chips } from '../widgets/chips.js';
import { PlaceList } from './place-list.js';
import { largest } from './queries/largest.js';
import largestSource from './queries/largest.ts?raw';
import { misspelt } from './queries/misspelt.js';
import misspeltSource from './queries/misspelt.ts?raw';
import { search } from './queries/search.js';
import searchSource from './queries/search.ts?raw';
import type { Summary } from './schema.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';

const SUGGESTIONS = ['wine', 'resort', 'cathedral', 'steel', 'Reykyavik'];

export function SearchView({ db, place }: ViewProps) {
  const [text, setText] = useState('');
  const isBlank = text.trim() === '';
  const cities = useTimedQuery(db, isBlank ? largest() : undefined);
  const asTyped = useTimedQuery(db, isBlank ? undefined : search(text));
  const isMisspelt = !isBlank && asTyped.data?.length === 0;
  const corrected = useTimedQuery(db, isMisspelt ? misspelt(text) : undefined);
  const behind = isBlank ? cities : isMisspelt ? corrected : asTyped;
  const places: Summary[] | undefined = behind.data;
  const best = places?.at(0);

  return (
    <Workspace
      {...{ db, place, behind }}
      title="Search the atlas"
      source={isBlank ? largestSource : isMisspelt ? misspeltSource : searchSource}
      controls={
        <>
          <input
            type="search"
            aria-label="Search"
            placeholder="A name, or anything about a place"
            autoComplete="off"
            spellCheck={false}
            value={text}
            onChange={({ target }) => setText(target.value)}
            onKeyDown={({ key }) => key === 'Enter' && best && navigate({ place: best.uid })}
          />
          <Chips label="Suggestions" options={SUGGESTIONS} onPick={setText} />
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
