import type { Database } from 'pocketgraph';
import { use } from 'react';
import { DATASETS } from '../datasets.js';
import { Figures, useMeasures } from '../../inspector/storage/measures.js';
import { linkTo, type DatasetId } from '../route.js';
import { takeLostFocus } from '../../inspector/widgets/focus.js';
import { Icon } from '../../inspector/widgets/icon.js';
import { Predicates, Types } from '../../inspector/storage/contents.js';
import { Credits } from './credits.js';
import { DataPicture } from './data-picture.js';
import { ImportFiles } from './file-imports.js';
import { OptionsForm } from './options-form.js';
import { Upkeep } from '../../inspector/storage/upkeep.js';
import { useCatalogue } from '../../inspector/storage/use-catalogue.js';

export function DataView({ db, dataset }: { db: Database; dataset: DatasetId }) {
  const catalogue = useCatalogue(db);
  const { counts, usage, measure } = useMeasures(db);
  const importFiles = use(ImportFiles);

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
        <Upkeep
          db={db}
          name={dataset}
          onDone={measure}
          onRestore={(files) => importFiles(files, 'backup')}
          onReset={() => reset(db, dataset)}
        />
      </div>
      {DATASETS[dataset].seed && <Credits />}
    </main>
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

async function reset(db: Database, dataset: DatasetId): Promise<string> {
  const { title, seed } = DATASETS[dataset];
  const loss = seed ? `your changes to ${title}` : `everything in ${title}`;
  if (!confirm(`Delete ${loss}? This cannot be undone.`)) return '';
  await db.drop({ all: true });
  if (seed) location.reload();
  return 'Deleted.';
}
