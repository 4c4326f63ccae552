import type { Database } from 'pocketgraph';
import { lazy, Suspense, useLayoutEffect } from 'react';
import { Atlas } from './atlas/atlas.js';
import { DATASETS, useDataset, withChangedSchema } from './datasets.js';
import { capitalise, plural } from '../inspector/format.js';
import { Header } from './header.js';
import { useRoute, type Route } from './route.js';
import { DataView } from './storage/data-view.js';
import { FileImports } from './storage/file-imports.js';

// The editor is half of the app's code.
const Console = lazy(async () => ({ default: (await import('./console/console.js')).Console }));

export function App() {
  const route = useRoute();
  // On a phone the page scrolls, and a new view should open at its top.
  useLayoutEffect(() => void scrollTo(0, 0), [route.dataset, route.view]);
  return (
    <FileImports>
      <title>{`${capitalise(route.view)} · ${DATASETS[route.dataset].title} · pocketgraph`}</title>
      <Header route={route} />
      <Dataset key={route.dataset} route={route} />
    </FileImports>
  );
}

function Dataset({ route }: { route: Route }) {
  const state = useDataset(route.dataset);
  const { title } = DATASETS[route.dataset];
  if (state.status === 'opening') return <main aria-busy />;
  if (state.status === 'waiting') return <Waiting title={title} />;
  if (state.status === 'loading') return <Loading title={title} {...state} />;
  if (state.status === 'failed') return <Failure title={title} message={state.message} />;
  const { db } = state;
  if (route.view === 'data') return <DataView db={db} dataset={route.dataset} />;
  return (
    <>
      <StorageWarning db={db} />
      {withChangedSchema.has(db) && (
        <p role="alert">
          The schema of {title} was changed, so some views may fail. Data can back it up, and reset it.
        </p>
      )}
      <Suspense fallback={<main aria-busy />}>
        {route.view === 'console' ? (
          <Console db={db} dataset={route.dataset} />
        ) : (
          <Atlas db={db} view={route.view} uid={route.place} settings={route.settings} />
        )}
      </Suspense>
    </>
  );
}

/** Every view can write, if only by taking a dropped file. The Data view has a warning of its own. */
function StorageWarning({ db }: { db: Database }) {
  if (db.storage !== 'memory') return null;
  return (
    <p role="alert">
      This browser refuses storage, so whatever you write is lost when the page closes or reloads. To keep it, download
      a backup from Data.
    </p>
  );
}

function Waiting({ title }: { title: string }) {
  return (
    <main className="splash">
      <img src="icon.svg" alt="" width="64" height="64" />
      <h1>Another tab is loading {title}</h1>
      <p>This one is waiting for it to finish, and takes over if that tab closes.</p>
    </main>
  );
}

function Loading({ title, facts, fraction }: { title: string; facts: number; fraction: number }) {
  return (
    <main className="splash">
      <img src="icon.svg" alt="" width="64" height="64" />
      <h1>Loading {title} into your browser</h1>
      <progress aria-label={`Loading ${title}`} value={fraction} />
      <p className="figure">{fraction > 0.97 ? 'Building the indexes…' : `${plural(facts, 'fact')} read`}</p>
      <p>This happens only the first time. After that it needs no server.</p>
    </main>
  );
}

function Failure({ title, message }: { title: string; message: string }) {
  return (
    <main className="splash">
      <h1>{title} did not load</h1>
      <p role="alert">{message}</p>
      <button onClick={() => location.reload()}>Try again</button>
    </main>
  );
}
