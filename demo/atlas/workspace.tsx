// The frame that the atlas's views share.

import type { Database } from 'pocketgraph';
import { printQuery } from 'pocketgraph/dql';
import { useState, type ReactNode } from 'react';
import { drafts } from '../console/drafts.js';
import { formatTime } from '../format.js';
import { navigate } from '../route.js';
import { Choice } from '../widgets/choice.js';
import { Code } from '../widgets/code.js';
import { PlaceCard } from './place-card.js';
import type { Place } from './queries/details.js';
import type { TimedQuery } from './use-timed-query.js';

export interface ViewProps {
  db: Database;
  /** The selected place. */
  place: Place;
}

interface Props extends ViewProps {
  title: string;
  controls: ReactNode;
  results: ReactNode;
  stage: ReactNode;
  /** The query behind the view, and the text of the file that builds it. */
  behind: TimedQuery<unknown>;
  source: string;
}

export function Workspace({ db, place, title, controls, results, stage, behind, source }: Props) {
  return (
    <main className="workspace">
      <div className="side">
        <section className="controls">
          <h1>{title}</h1>
          {controls}
        </section>
        <section className="results" aria-label="Results">
          {behind.error ? <p role="alert">{behind.error.message}</p> : results}
        </section>
      </div>
      {stage}
      <PlaceCard key={place.uid} db={db} place={place} />
      <QueryPanel behind={behind} source={source} />
    </main>
  );
}

const LANGUAGES = ['TypeScript', 'DQL'] as const;

function QueryPanel({ behind: { query, ms }, source }: Pick<Props, 'behind' | 'source'>) {
  const [language, setLanguage] = useState<(typeof LANGUAGES)[number]>('TypeScript');
  const dql = () => (query ? printQuery(query.tree) : '');
  const openInConsole = () => {
    drafts.set('atlas', dql());
    navigate({ view: 'console' });
  };
  return (
    <section className="behind" aria-label="The query behind this view">
      <div className="toolbar">
        <Choice label="Language" options={LANGUAGES} value={language} onChange={setLanguage} />
        {ms !== undefined && (
          <span className="time" title="Its time in the worker, as db.explain reports it">
            {formatTime(ms)}
          </span>
        )}
        <button className="quiet end" disabled={!query} onClick={openInConsole}>
          Open in console
        </button>
      </div>
      <Code label={language} text={language === 'DQL' ? dql() : source.replace(/^import .*\n+/gm, '')} />
    </section>
  );
}
