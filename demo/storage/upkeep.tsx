import type { Database, ExportFormat } from 'pocketgraph';
import { use, useRef, useState } from 'react';
import { DATASETS } from '../datasets.js';
import { formatBytes, messageOf, plural } from '../format.js';
import type { DatasetId } from '../route.js';
import { Icon } from '../widgets/icon.js';
import { ImportFiles } from './file-imports.js';

const EXPORTS = { RDF: 'rdf', JSON: 'json', Schema: 'schema' } as const;
/** Long enough for any browser to have begun saving the file. */
const DOWNLOAD_MS = 60_000;

/** Backups and housekeeping. Each task resolves to a sentence that says how it went. */
export function Upkeep({ db, dataset, onDone }: { db: Database; dataset: DatasetId; onDone: () => void }) {
  const [status, setStatus] = useState('');
  const perform = (task: () => Promise<string>) => () => {
    setStatus('Working…');
    void task().catch(messageOf).then(setStatus).then(onDone);
  };
  return (
    <section className="card" aria-labelledby="upkeep">
      <h2 id="upkeep">Back up and look after</h2>
      <div className="actions">
        <button className="primary" onClick={perform(() => download(db, dataset, 'backup'))}>
          <Icon name="download" /> Download a backup
        </button>
        <RestoreButton />
      </div>
      <div className="actions">
        {Object.entries(EXPORTS).map(([name, format]) => (
          <button key={name} aria-label={`Download ${name}`} onClick={perform(() => download(db, dataset, format))}>
            <Icon name="download" /> {name}
          </button>
        ))}
      </div>
      <div className="actions">
        <button onClick={perform(() => verify(db))}>Check</button>
        <button onClick={perform(() => db.compact().then(() => 'Compacted.'))}>Compact</button>
        <button onClick={perform(() => keep(db))}>Ask to keep</button>
        <button className="danger" onClick={perform(() => reset(db, dataset))}>
          Reset
        </button>
      </div>
      <p className="muted" role="status">
        {status}
      </p>
    </section>
  );
}

function RestoreButton() {
  const importFiles = use(ImportFiles);
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button onClick={() => input.current?.click()}>
        <Icon name="upload" /> Restore
      </button>
      <input
        ref={input}
        type="file"
        hidden
        onChange={({ target }) => {
          importFiles([...(target.files ?? [])], 'backup');
          target.value = '';
        }}
      />
    </>
  );
}

async function download(db: Database, dataset: DatasetId, format: ExportFormat): Promise<string> {
  const file = await new Response(db.export({ format })).blob();
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' })),
    download: `${dataset}.${format}`,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_MS);
  return `Downloaded ${link.download}, ${formatBytes(file.size)}.`;
}

async function verify(db: Database): Promise<string> {
  const { ok, blocks, problems } = await db.check();
  return ok
    ? `Read ${plural(blocks, 'block')}: all is sound, and every index agrees with the data.`
    : problems.join(' ');
}

async function keep(db: Database): Promise<string> {
  return (await db.persist()) ? 'The browser will not evict this data.' : 'The browser said no. Keep a backup.';
}

async function reset(db: Database, dataset: DatasetId): Promise<string> {
  const { title, seed } = DATASETS[dataset];
  const loss = seed ? `your changes to ${title}` : `everything in ${title}`;
  if (!confirm(`Delete ${loss}? This cannot be undone.`)) return '';
  await db.drop({ all: true });
  if (seed) location.reload();
  return 'Deleted.';
}
