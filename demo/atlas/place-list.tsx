import type { Highlighted, Uid } from 'pocketgraph';
import { useState, type KeyboardEvent } from 'react';
import { linkTo } from '../route.js';
import { Marked } from '../widgets/marked.js';
import type { Summary } from './schema.js';
import { useSelection } from './selection.js';

type Hit = Summary & { [Field in 'inName' | 'inDescription' | 'inNote']?: Highlighted | null } & {
  inAliases?: (Highlighted & { value: string })[];
};

interface Props<Item> {
  places: readonly Item[] | undefined;
  selected: Uid;
  /** What stands at the end of a row, such as a distance. */
  figure?: (place: Item) => string;
  /** What to say when there are none. */
  empty: string;
}

export function PlaceList<Item extends Hit>({ places, selected, figure, empty }: Props<Item>) {
  const selecting = useSelection();
  const [focused, setFocused] = useState<Uid>();
  if (places?.length === 0) return <p className="empty">{empty}</p>;
  // A list can have hundreds of rows, so Tab stops at only one of them, and the arrow keys reach the others.
  const tabStop = places?.find(({ uid }) => uid === focused) ?? places?.at(0);
  return (
    <ol className="places" aria-label="Places. The up and down arrows move between them." onKeyDown={moveFocus}>
      {places?.map((place) => (
        <li key={place.uid}>
          <a
            href={linkTo(selecting(place.uid))}
            aria-current={place.uid === selected || undefined}
            tabIndex={place === tabStop ? 0 : -1}
            onFocus={() => setFocused(place.uid)}
          >
            <span className="line">
              <strong>
                <Marked text={place.name} ranges={place.inName?.ranges ?? []} />
              </strong>
              <span className="whole">{place.partOf.at(0)?.name}</span>
              <span className="figure">{figure?.(place)}</span>
            </span>
            <Alias place={place} />
            {!!place.inNote?.ranges.length && (
              <span className="snippet">
                Your note: <Passage {...place.inNote.snippet} />
              </span>
            )}
            <span className="snippet">
              {place.inDescription?.ranges.length ? <Passage {...place.inDescription.snippet} /> : place.description}
            </span>
          </a>
        </li>
      ))}
    </ol>
  );
}

function moveFocus(event: KeyboardEvent<HTMLOListElement>): void {
  const links = [...event.currentTarget.querySelectorAll('a')];
  const at = links.findIndex((link) => link === event.target);
  const next = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: links.length - 1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  links[next]?.focus();
}

/** The other name that matches best, if that explains the hit better than the name does. */
function Alias({ place }: { place: Hit }) {
  const alias = place.inAliases?.toSorted((a, b) => b.ranges.length - a.ranges.length).at(0);
  if (!alias || alias.ranges.length <= (place.inName?.ranges.length ?? 0)) return null;
  return (
    <span className="snippet">
      also <Marked text={alias.value} ranges={alias.ranges} />
    </span>
  );
}

function Passage({ text, start, ranges }: Highlighted['snippet']) {
  return (
    <>
      {start > 0 && '… '}
      <Marked text={text} ranges={ranges} />
    </>
  );
}
