import type { Database, ExportFormat } from '../../src/index.js';
import { useRef, useState } from 'react';
import { formatBytes, messageOf, plural } from '../format.js';
import { Icon } from '../widgets/icon.js';

const EXPORTS = { RDF: 'rdf', JSON: 'json', Schema: 'schema' } as const;
/** Long enough for any browser to have begun saving the file. */
const DOWNLOAD_MS = 60_000;

interface Props {
  db: Database;
  /** Names the files that are downloaded. */
  name: string;
  onDone: () => void;
  /** Each of these two adds its button. */
  onRestore?: (files: File[]) => void;
  onReset?: () => Promise<string>;
}

/** Backups and housekeeping. Each task resolves to a sentence that says how it went. */
export function Upkeep({ db, name, onDone, onRestore, onReset }: Props) {
  const [status, setStatus] = useState('');
  const perform = (task: () => Promise<string>) => () => {
    setStatus('Working…');
    void task().catch(messageOf).then(setStatus).then(onDone);
  };
  return (
    <section className="card" aria-labelledby="upkeep">
      <h2 id="upkeep">Back up and look after</h2>
      <div className="actions">
        <button className="primary" onClick={perform(() => download(db, name, 'backup'))}>
          <Icon name="download" /> Download a backup
        </button>
        {onRestore && <RestoreButton onRestore={onRestore} />}
      </div>
      <div className="actions">
        {Object.entries(EXPORTS).map(([label, format]) => (
          <button key={label} aria-label={`Download ${label}`} onClick={perform(() => download(db, name, format))}>
            <Icon name="download" /> {label}
          </button>
        ))}
      </div>
      <div className="actions">
        <button onClick={perform(() => verify(db))}>Check</button>
        <button onClick={perform(() => db.compact().then(() => 'Compacted.'))}>Compact</button>
        <button onClick={perform(() => keep(db))}>Ask to keep</button>
        {onReset && (
          <button className="danger" onClick={perform(onReset)}>
            Reset
          </button>
        )}
      </div>
      <p className="muted" role="status">
        {status}
      </p>
    </section>
  );
}

function RestoreButton({ onRestore }: Required<Pick<Props, 'onRestore'>>) {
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
          onRestore([...(target.files ?? [])]);
          target.value = '';
        }}
      />
    </>
  );
}

async function download(db: Database, name: string, format: ExportFormat): Promise<string> {
  const file = await new Response(db.export({ format })).blob();
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' })),
    download: `${name}.${format}`,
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
