import type { Database, StorageUsage } from 'pocketgraph';
import { use, useEffect, useState } from 'react';
import { DATASETS } from '../datasets.js';
import { formatBytes, formatCount } from '../format.js';
import { linkTo, type DatasetId } from '../route.js';
import { Icon } from '../widgets/icon.js';
import { Credits } from './credits.js';
import { ImportFiles } from './file-imports.js';
import { Upkeep } from './upkeep.js';
import { useCatalogue, type Predicate } from './use-catalogue.js';

export function DataView({ db, dataset }: { db: Database; dataset: DatasetId }) {
  const catalogue = useCatalogue(db);
  const [usage, setUsage] = useState<StorageUsage>();
  const measure = () => void db.usage().then(setUsage, () => setUsage(undefined));
  useEffect(() => {
    measure();
    return db.changes(measure);
  }, [db]);

  return (
    <main className="data">
      <h1>{DATASETS[dataset].title}, as it is stored</h1>
      {db.storage === 'memory' && (
        <p role="alert">This browser offers no storage, so all is lost when the tab closes.</p>
      )}
      <Figures usage={usage} />
      <section className="card" aria-labelledby="schema">
        <div className="title">
          <h2 id="schema">Schema</h2>
          <a href={linkTo({ view: 'console' })}>Query it in the console</a>
        </div>
        {catalogue && <Predicates predicates={catalogue.predicates} usage={usage} />}
        {catalogue?.types.map(({ name, fields }) => (
          <p key={name} className="muted">
            <code>type {name}</code> has {fields.map((field) => field.name).join(', ')}.
          </p>
        ))}
      </section>
      <div className="stack">
        <FilePicker />
        <Upkeep db={db} dataset={dataset} onDone={measure} />
      </div>
      <Credits />
    </main>
  );
}

function Figures({ usage }: { usage: StorageUsage | undefined }) {
  const figures = {
    Stored: usage && formatBytes(usage.bytes),
    Blocks: usage && formatCount(usage.blocks),
    Commits: usage && formatCount(usage.commit),
    'In the log': usage && formatBytes(usage.log.bytes),
    'In the cache': usage && formatBytes(usage.cache.bytes),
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

const DIRECTIVES = ['reverse', 'count', 'lang', 'unique'] as const;

function Predicates({ predicates, usage }: { predicates: Predicate[]; usage: StorageUsage | undefined }) {
  if (predicates.length === 0) return <p className="empty">There is nothing here yet. Import a file to begin.</p>;
  const sizes = new Map(Object.entries(usage?.predicates ?? {}));
  const largest = Math.max(1, ...sizes.values());
  return (
    <div className="scroll" tabIndex={0}>
      <table aria-label="Predicates">
        <thead>
          <tr>
            <th>Predicate</th>
            <th>Type</th>
            <th>Indexes</th>
            <th>In blocks</th>
          </tr>
        </thead>
        <tbody>
          {predicates.map(({ predicate, type, list, tokenizer = [], ...flags }) => (
            <tr key={predicate}>
              <td>
                <code>{predicate}</code>
              </td>
              <td>{list ? `[${type}]` : type}</td>
              <td>
                {[...tokenizer, ...DIRECTIVES.filter((name) => flags[name])].map((index) => (
                  <span key={index} className="tag" title={index}>
                    {index.split('(')[0]}
                  </span>
                ))}
              </td>
              <td className="figure">
                <progress aria-hidden value={sizes.get(predicate) ?? 0} max={largest} />{' '}
                {formatBytes(sizes.get(predicate) ?? 0)}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function FilePicker() {
  const importFiles = use(ImportFiles);
  return (
    <label className="card picker">
      <Icon name="upload" />
      <strong>Drop a file anywhere, or choose one</strong>
      <span className="muted">
        CSV, JSON, GeoJSON, RDF or a backup, gzipped or not. It goes into Your data, and never leaves this device.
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
