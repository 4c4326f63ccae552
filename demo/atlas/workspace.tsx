// The frame that the atlas's views share.

import { printQuery } from 'pocketgraph/dql';
import { useEffect, useRef, type MouseEvent, type ReactNode } from 'react';
import { draftOf } from '../console/drafts.js';
import { formatTime } from '../../inspector/format.js';
import { adjust, navigate, useRoute, type Settings } from '../route.js';
import { Choice } from '../../inspector/widgets/choice.js';
import { Code } from '../../inspector/widgets/code.js';
import { takeLostFocus } from '../../inspector/widgets/focus.js';
import { PlaceCard, type PlaceProps } from './place-card.js';
import { DerivedSettings } from './selection.js';
import { parseOption } from './settings.js';
import type { TimedQuery } from './use-timed-query.js';

export interface ViewProps extends PlaceProps {
  settings: Settings;
}

interface Props extends PlaceProps {
  title: string;
  controls: ReactNode;
  results: ReactNode;
  stage: ReactNode;
  /** The query behind the view, and the text of the file that builds it. */
  behind: TimedQuery<unknown>;
  source: string;
  derived?: Settings;
  /** The part that shows a newly selected place. */
  reveals?: '.place' | '.stage';
}

export function Workspace(props: Props) {
  const { db, place, title, controls, results, stage, behind, source, derived = {}, reveals = '.place' } = props;

  // On a phone the parts stand below one another, so the one that has changed may be out of sight.
  const main = useRef<HTMLElement>(null);
  const reveal = (part: string) => main.current?.querySelector(part)?.scrollIntoView({ block: 'nearest' });
  const shown = useRef(place.uid);
  useEffect(() => {
    reveal(place.uid === shown.current ? '.stage' : reveals);
    shown.current = place.uid;
  }, [place.uid]);
  const onResultClick = ({ target }: MouseEvent) => target instanceof Element && target.closest('a') && reveal(reveals);

  return (
    <DerivedSettings value={derived}>
      <main className="workspace" ref={main}>
        <div className="side">
          <section className="controls">
            <h1 tabIndex={-1} ref={takeLostFocus}>
              {title}
            </h1>
            {controls}
          </section>
          <section className="results" aria-label="Results" onClick={onResultClick}>
            {behind.error ? <p role="alert">{behind.error.message}</p> : results}
          </section>
        </div>
        {stage}
        <PlaceCard key={place.uid} db={db} place={place} />
        <QueryPanel behind={behind} source={source} />
      </main>
    </DerivedSettings>
  );
}

const LANGUAGES = ['TypeScript', 'DQL'] as const;

function QueryPanel({ behind: { query, ms }, source }: Pick<Props, 'behind' | 'source'>) {
  const language = parseOption(useRoute().settings.code, LANGUAGES) ?? 'TypeScript';
  // DQL has no words for a graph question.
  const hasDql = query !== undefined && !query.tree.blocks.some((block) => block.question);
  const dql = () => (hasDql ? printQuery(query.tree) : query ? '# Only the typed API can ask this.' : '');
  const openInConsole = () => {
    draftOf('atlas').show(dql());
    navigate({ view: 'console' });
  };
  return (
    <section className="behind" aria-label="The query behind this view">
      <div className="toolbar">
        <Choice label="Language" options={LANGUAGES} value={language} onChange={(code) => adjust({ code })} />
        {query && ms !== undefined && (
          <span className="time" title="Its time in the worker, as db.explain reports it">
            {formatTime(ms)}
          </span>
        )}
        <button className="quiet end" disabled={!hasDql} onClick={openInConsole}>
          Open in console
        </button>
      </div>
      <Code label={language} text={language === 'DQL' ? dql() : source.replace(/^import .*\n+/gm, '')} />
    </section>
  );
}
