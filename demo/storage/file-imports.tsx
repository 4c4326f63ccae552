// Files dropped anywhere on the page, or chosen in the Data view. A backup is restored into the data set in view, and
// any other file goes into Your data.

import type { ImportOptions } from 'pocketgraph';
import { createContext, useEffect, useEffectEvent, useRef, useState, type ReactNode } from 'react';
import { messageOf } from '../../inspector/format.js';
import { useRoute } from '../route.js';
import { Icon } from '../../inspector/widgets/icon.js';
import { arrangeImports } from './arrange-imports.js';
import { importData, isBackup, restore, type ImportContext } from './import-file.js';
import { NextImport } from './options-form.js';
import { useQuestions, type Ask } from './question.js';

/** With `'backup'`, any other kind of file is refused. */
export const ImportFiles = createContext<(files: File[], only?: 'backup') => void>(() => {});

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
  const { dataset } = useRoute();
  const [job, setJob] = useState<Job>();
  const [reports, setReports] = useState<Report[]>([]);
  const [options, setOptions] = useState<ImportOptions>({});
  const { ask, dialog } = useQuestions();
  // Files take turns, so that there is one job and one question at a time.
  const queue = useRef(Promise.resolve());

  function start(files: File[], only?: 'backup'): void {
    if (files.length === 0) return;
    setReports([]);
    setOptions({});
    queue.current = queue.current.then(async () => {
      for (const [file, own] of await arrangeImports(files, options)) {
        const work = async (context: ImportContext) =>
          only === 'backup' || (await isBackup(file))
            ? restore(file, dataset, context)
            : importData(file, own, context);
        const said = await runJob(file, work, ask, setJob);
        setJob(undefined);
        setReports((earlier) => [...earlier, ...said]);
      }
    });
  }

  const hovering = useFileDrop(start);
  return (
    <ImportFiles value={start}>
      <NextImport value={[options, setOptions]}>{children}</NextImport>
      {dialog}
      {hovering && <div className="drop">Drop to import, or to restore a backup</div>}
      <div className="toast" role="status">
        {job && !dialog && (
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

async function runJob(
  file: File,
  work: (context: ImportContext) => Promise<string[] | undefined>,
  ask: Ask,
  onJob: (job: Job) => void,
): Promise<Report[]> {
  const controller = new AbortController();
  const onProgress = ({ bytes }: { bytes: number }) =>
    onJob({ name: file.name, fraction: bytes / (file.size || 1), cancel: () => controller.abort() });
  const cancelled = [{ text: `Cancelled. Nothing of ${file.name} was imported.` }];
  try {
    onProgress({ bytes: 0 });
    const sentences = await work({ ask, job: { signal: controller.signal, onProgress } });
    return sentences?.map((text) => ({ text })) ?? cancelled;
  } catch (error) {
    if (controller.signal.aborted) return cancelled;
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
