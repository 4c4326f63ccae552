import type { Highlighted, TextRange, Uid } from 'pocketgraph';
import { linkTo } from '../route.js';
import type { Summary } from './schema.js';

type Hit = Summary & { [Field in 'inName' | 'inDescription' | 'inNote']?: Highlighted | null };

interface Props<Item> {
  places: readonly Item[] | undefined;
  selected: Uid;
  /** What stands at the end of a row, such as a distance. */
  figure?: (place: Item) => string;
  /** What to say when there are none. */
  empty: string;
}

export function PlaceList<Item extends Hit>({ places, selected, figure, empty }: Props<Item>) {
  if (places?.length === 0) return <p className="empty">{empty}</p>;
  return (
    <ol className="places">
      {places?.map((place) => (
        <li key={place.uid}>
          <a href={linkTo({ place: place.uid })} aria-current={place.uid === selected || undefined}>
            <span className="line">
              <strong>
                <Marked text={place.name} ranges={place.inName?.ranges ?? []} />
              </strong>
              <span className="whole">{place.partOf.at(0)?.name}</span>
              <span className="figure">{figure?.(place)}</span>
            </span>
            <span className="snippet">
              <Snippet place={place} />
            </span>
          </a>
        </li>
      ))}
    </ol>
  );
}

function Snippet({ place }: { place: Hit }) {
  const snippet = (place.inNote?.ranges.length ? place.inNote : place.inDescription)?.snippet;
  if (!snippet) return place.description;
  return (
    <>
      {snippet.start > 0 && '… '}
      <Marked {...snippet} />
    </>
  );
}

/** Highlights are offsets, never markup, so whatever is stored shows as text. */
function Marked({ text, ranges }: { text: string; ranges: TextRange[] }) {
  const cuts = [0, ...ranges.flat()];
  return cuts.map((start, i) => {
    const part = text.slice(start, cuts[i + 1]);
    return i % 2 === 1 ? <mark key={i}>{part}</mark> : part;
  });
}
