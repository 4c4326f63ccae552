import type { Database } from 'pocketgraph';
import { useState } from 'react';
import { capitalise, formatCount, messageOf } from '../../inspector/format.js';
import { linkTo, useRoute } from '../route.js';
import { takeLostFocus } from '../../inspector/widgets/focus.js';
import { Icon } from '../../inspector/widgets/icon.js';
import type { Place } from './queries/details.js';
import { g } from './schema.js';
import { useSelection } from './selection.js';

export interface PlaceProps {
  db: Database;
  /** The selected place. */
  place: Place;
}

export function PlaceCard({ db, place }: PlaceProps) {
  const { view } = useRoute();
  const selecting = useSelection();
  const facts = [
    ...place.kinds.map(({ name }) => capitalise(name)),
    place.population && `${formatCount(place.population)} people`,
    place.aliases.length > 0 && `also ${place.aliases.join(', ')}`,
  ];
  return (
    <article className="place" aria-label="Selected place">
      <div className="title">
        <h2 tabIndex={-1} ref={takeLostFocus}>
          {place.name}
        </h2>
        {place.partOf.map(({ uid, name }) => (
          <a key={uid} href={linkTo(selecting(uid))}>
            {name}
          </a>
        ))}
      </div>
      <p className="muted">{facts.filter(Boolean).join(' · ')}</p>
      <p className="description">{capitalise(place.description)}</p>
      <Note db={db} place={place} />
      <div className="actions">
        {view !== 'similar' && (
          <a className="button" href={linkTo({ view: 'similar' })}>
            <Icon name="similar" /> Similar to this
          </a>
        )}
        {view !== 'graph' && (
          <a className="button" href={linkTo({ view: 'graph' })}>
            <Icon name="graph" /> Links
          </a>
        )}
        <a className="button" href={linkTo({})} target="_blank">
          Second tab
        </a>
      </div>
    </article>
  );
}

/** Each keystroke is a commit. */
function Note({ db, place }: PlaceProps) {
  // What is typed runs ahead of what is stored, so it is shown until the stored note is what was typed.
  const [typed, setTyped] = useState<string>();
  const [problem, setProblem] = useState<string>();
  if (typed === place.note) setTyped(undefined);

  const isStored = db.storage !== 'memory';
  const save = (note: string) => {
    setTyped(note);
    db.mutate(g.Place.update(place.uid, { note: note || null })).then(
      () => setProblem(undefined),
      (error) => setProblem(messageOf(error)),
    );
  };
  return (
    <>
      <textarea
        aria-label="Your note"
        placeholder={isStored ? 'Add a note, and see it in a second tab' : 'Add a note'}
        value={typed ?? place.note}
        onChange={({ target }) => save(target.value)}
        onBlur={() => problem ?? setTyped(undefined)}
      />
      {!isStored && <p className="warning">Storage is refused, so a note is lost when the page reloads.</p>}
      {problem && <p role="alert">Not saved. {problem}</p>}
    </>
  );
}
