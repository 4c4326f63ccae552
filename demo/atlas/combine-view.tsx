import { useLiveQuery } from 'pocketgraph/react';
import { useState } from 'react';
import { Chips } from '../widgets/chips.js';
import { PlaceList } from './place-list.js';
import { combined } from './queries/combined.js';
import source from './queries/combined.ts?raw';
import { RadiusSlider } from './radius.js';
import { g } from './schema.js';
import { useTimedQuery } from './use-timed-query.js';
import { Workspace, type ViewProps } from './workspace.js';
import { WorldMap } from './world-map.js';

const QUESTIONS = {
  'Old ports': { words: 'port', like: 'Venice', region: 'Europe', lng: 10, lat: 44, meters: 1_000_000 },
  'College towns': { words: 'university', like: 'Oxford', region: 'United States', lng: -79, lat: 40, meters: 750_000 },
  Resorts: { words: 'resort', like: 'Acapulco', region: 'North America', lng: -92, lat: 26, meters: 2_000_000 },
};

const REGIONS = ['Africa', 'Asia', 'Europe', 'North America', 'South America', 'France', 'Italy', 'United States'];

export function CombineView({ db, place }: ViewProps) {
  const [question, setQuestion] = useState(QUESTIONS['Old ports']);
  const change = (changes: Partial<typeof question>) => setQuestion({ ...question, ...changes });
  const { words, like, region, ...circle } = question;

  const model = g.Place.first({ where: { name: like }, order: [['population', 'desc']], select: { meaning: true } });
  const meaning = useLiveQuery(db, model, { keepPrevious: true }).data?.meaning;
  const behind = useTimedQuery(db, meaning ? combined({ words, like: meaning, region, near: circle }) : undefined);
  const models = new Set([like, place.name, ...Object.values(QUESTIONS).map((known) => known.like)]);

  return (
    <Workspace
      {...{ db, place, behind, source }}
      title="Four indexes, one query"
      controls={
        <>
          <div className="form">
            <label>
              <span className="colour-0">Words</span>
              <input value={words} onChange={({ target }) => change({ words: target.value })} />
            </label>
            <Menu label="Like" colour={1} options={[...models]} value={like} onChange={(like) => change({ like })} />
            <Menu
              label="Part of"
              colour={2}
              options={REGIONS}
              value={region}
              onChange={(region) => change({ region })}
            />
            <label>
              <span className="colour-3">Within</span>
              <RadiusSlider meters={circle.meters} onChange={(meters) => change({ meters })} />
            </label>
          </div>
          <Chips
            label="Questions"
            options={Object.keys(QUESTIONS)}
            onPick={(name) => change(QUESTIONS[name as keyof typeof QUESTIONS])}
          />
        </>
      }
      results={
        <>
          <h2>Ranked by words and meaning</h2>
          <PlaceList
            places={behind.data}
            selected={place.uid}
            empty={`No part of ${region} is in the circle. Click the map to move it.`}
          />
        </>
      }
      stage={<WorldMap db={db} place={place} pins={behind.data} circle={circle} onPoint={change} />}
    />
  );
}

interface MenuProps {
  label: string;
  colour: number;
  options: string[];
  value: string;
  onChange: (option: string) => void;
}

function Menu({ label, colour, options, value, onChange }: MenuProps) {
  return (
    <label>
      <span className={`colour-${colour}`}>{label}</span>
      <select value={value} onChange={({ target }) => onChange(target.value)}>
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
      </select>
    </label>
  );
}
