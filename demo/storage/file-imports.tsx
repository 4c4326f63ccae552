// Files dropped anywhere on the page, or chosen in the Data view, go into the visitor's own database.

import { createContext, useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { drafts } from '../console/drafts.js';
import { openDataset } from '../datasets.js';
import { messageOf, plural } from '../format.js';
import { navigate } from '../route.js';
import { Icon } from '../widgets/icon.js';

export const ImportFiles = createContext<(files: File[]) => void>(() => {});

interface Job {
  name: string;
  fraction: number;
  cancel: () => void;
}

interface Report {
  text: string;
  failed?: true;
}

export function FileImports({ children }: { children: ReactNode }) {
  const [job, setJob] = useState<Job>();
  const [reports, setReports] = useState<Report[]>([]);

  async function importFiles(files: File[]): Promise<void> {
    navigate({ dataset: 'yours', view: 'data', place: undefined });
    drafts.delete('yours');
    setReports([]);
    // A schema has to be there before the data that it describes.
    const isSchema = ({ name }: File) => Number(/\.schema\b/.test(name));
    for (const file of files.toSorted((a, b) => isSchema(b) - isSchema(a))) {
      const said = await importFile(file, setJob);
      setReports((earlier) => [...earlier, ...said]);
    }
    setJob(undefined);
  }

  const start = (files: File[]) => files.length > 0 && void importFiles(files);
  const hovering = useFileDrop(start);
  return (
    <ImportFiles value={start}>
      {children}
      {hovering && <div className="drop">Drop to import into Your data</div>}
      <div className="toast" role="status">
        {job && (
          <p>
            Importing {job.name} <progress aria-label="Importing" value={job.fraction} />
            <button onClick={job.cancel}>Cancel</button>
          </p>
        )}
        {reports.map(({ text, failed }, i) => (
          <p key={i} role={failed && 'alert'}>
            {text}
          </p>
        ))}
        {!job && reports.length > 0 && (
          <button className="square quiet" aria-label="Dismiss" onClick={() => setReports([])}>
            <Icon name="close" />
          </button>
        )}
      </div>
    </ImportFiles>
  );
}

async function importFile(file: File, onJob: (job: Job) => void): Promise<Report[]> {
  const controller = new AbortController();
  const onProgress = ({ bytes }: { bytes: number }) =>
    onJob({ name: file.name, fraction: bytes / (file.size || 1), cancel: () => controller.abort() });
  try {
    onProgress({ bytes: 0 });
    const db = await openDataset('yours');
    const { facts, nodes, warnings = [] } = await db.import(file, { signal: controller.signal, onProgress });
    return [`Imported ${file.name}: ${plural(facts, 'fact')}, ${plural(nodes, 'new node')}.`, ...warnings].map(
      (text) => ({ text }),
    );
  } catch (error) {
    if (controller.signal.aborted) return [{ text: `Cancelled. Nothing of ${file.name} was imported.` }];
    return [{ text: `Nothing of ${file.name} was imported. ${messageOf(error)}`, failed: true }];
  }
}

/** Whether files are being dragged over the page. */
function useFileDrop(onDrop: (files: File[]) => void): boolean {
  const [hovering, setHovering] = useState(false);
  const handle = useEffectEvent((event: DragEvent) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    // Neither the browser nor the editor is to open the file.
    event.preventDefault();
    event.stopPropagation();
    setHovering(event.type === 'dragover');
    if (event.type === 'drop') onDrop([...event.dataTransfer.files]);
  });
  useEffect(() => {
    const controller = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, handle, { capture: true, signal: controller.signal });
    }
    return () => controller.abort();
  }, []);
  return hovering;
}
