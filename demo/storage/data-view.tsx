import type { Counts, Database, StorageUsage } from 'pocketgraph';
import { use, useEffect, useRef, useState } from 'react';
import { DATASETS } from '../datasets.js';
import { formatBytes, formatCount } from '../format.js';
import { linkTo, type DatasetId } from '../route.js';
import { takeLostFocus } from '../widgets/focus.js';
import { Icon } from '../widgets/icon.js';
import { Predicates, Types } from './contents.js';
import { Credits } from './credits.js';
import { DataPicture } from './data-picture.js';
import { ImportFiles } from './file-imports.js';
import { OptionsForm } from './options-form.js';
import { Upkeep } from './upkeep.js';
import { useCatalogue } from './use-catalogue.js';

export function DataView({ db, dataset }: { db: Database; dataset: DatasetId }) {
  const catalogue = useCatalogue(db);
  const { counts, usage, measure } = useMeasures(db);

  return (
    <main className="data">
      <h1 tabIndex={-1} ref={takeLostFocus}>
        {DATASETS[dataset].title}, as it is stored
      </h1>
      {db.storage === 'memory' && (
        <p role="alert">This browser offers no storage, so all is lost when the tab closes.</p>
      )}
      {!DATASETS[dataset].seed && catalogue && <DataPicture db={db} predicates={catalogue.predicates} />}
      <Figures counts={counts} usage={usage} />
      <section className="card" aria-labelledby="schema">
        <div className="title">
          <h2 id="schema">Nodes and facts</h2>
          <a href={linkTo({ view: 'console' })}>Query it in the console</a>
        </div>
        {catalogue && counts && <Types declared={catalogue.types} counts={counts} />}
        {catalogue && <Predicates declared={catalogue.predicates} counts={counts} usage={usage} />}
      </section>
      <div className="stack">
        <FilePicker />
        <OptionsForm />
        <Upkeep db={db} dataset={dataset} onDone={measure} />
      </div>
      {DATASETS[dataset].seed && <Credits />}
    </main>
  );
}

interface Measures {
  counts?: Counts;
  usage?: StorageUsage;
}

/** Measures again after each commit. Counting reads all the data, so a new count stops the one before it. */
function useMeasures(db: Database) {
  const [measures, setMeasures] = useState<Measures>({});
  const latest = useRef<AbortController>(undefined);
  function measure(): void {
    latest.current?.abort();
    const { signal } = (latest.current = new AbortController());
    Promise.all([db.counts({ signal }), db.usage()]).then(
      ([counts, usage]) => signal.aborted || setMeasures({ counts, usage }),
      () => signal.aborted || setMeasures({}),
    );
  }
  useEffect(() => {
    measure();
    const stopListening = db.changes(measure);
    return () => {
      stopListening();
      latest.current?.abort();
    };
  }, [db]);
  return { ...measures, measure };
}

function Figures({ counts, usage }: Measures) {
  const figures = {
    Nodes: counts && formatCount(counts.nodes),
    Facts: counts && formatCount(counts.facts),
    Stored: usage && formatBytes(usage.bytes),
    'In the log': usage && formatBytes(usage.log.bytes),
    Commits: usage && formatCount(usage.commit),
    'May be evicted': usage && (usage.persisted ? 'No' : 'Yes'),
  };
  return (
    <dl className="figures">
      {Object.entries(figures).map(([name, figure]) => (
        <div key={name} className="card">
          <dt>{name}</dt>
          <dd>{figure ?? '–'}</dd>
        </div>
      ))}
    </dl>
  );
}

function FilePicker() {
  const importFiles = use(ImportFiles);
  return (
    <label className="card picker">
      <Icon name="upload" />
      <strong>Drop a file anywhere, or choose one</strong>
      <span className="muted">
        CSV, JSON, GeoJSON, RDF, GraphML, GEXF, an edge list, or tables of nodes and edges, gzipped or not. It goes into
        Your data, and never leaves this device.
      </span>
      <input
        type="file"
        multiple
        onChange={({ target }) => {
          importFiles([...(target.files ?? [])]);
          target.value = '';
        }}
      />
    </label>
  );
}
