import type { Database, Uid } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import type { Settings } from '../route.js';
import { CombineView } from './combine-view.js';
import { GraphView } from './graph-view.js';
import { NearbyView } from './nearby-view.js';
import { anyPlace, details } from './queries/details.js';
import { SearchView } from './search-view.js';
import { SimilarView } from './similar-view.js';

const VIEWS = { search: SearchView, nearby: NearbyView, graph: GraphView, similar: SimilarView, combine: CombineView };

interface Props {
  db: Database;
  view: keyof typeof VIEWS;
  uid: Uid | undefined;
  settings: Settings;
}

export function Atlas({ db, view, uid, settings }: Props) {
  const wanted = useLiveQuery(db, details(uid), { keepPrevious: true });
  const hasNoStart = !uid && wanted.data === null;
  const substitute = useLiveQuery(db, hasNoStart && anyPlace);
  const { data: place, error } = hasNoStart ? substitute : wanted;
  const View = VIEWS[view];
  // The hook keeps its last answer beside an error, and that answer may be out of date.
  if (error) return <Unreadable message={error.message} />;
  if (place) return <View db={db} place={place} settings={settings} />;
  if (place === undefined) return <main aria-busy />;
  return (
    <main className="splash">
      <h1>That place is not in the atlas</h1>
      <p role="alert">It may have been deleted. The Data view can reset the atlas.</p>
      <a href="#/atlas/search">Back to the start</a>
    </main>
  );
}

function Unreadable({ message }: { message: string }) {
  return (
    <main className="splash">
      <h1>The atlas cannot be read</h1>
      <p role="alert">{message}</p>
      <p>If an index is missing, try a reload. The Data view can back the atlas up, and reset it.</p>
      <button onClick={() => location.reload()}>Reload</button>
    </main>
  );
}
