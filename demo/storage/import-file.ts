// How one file goes into a database, with the questions that this raises.

import { GraphError, type ImportOptions } from 'pocketgraph';
import { DATASETS, openDataset } from '../datasets.js';
import { plural } from '../../inspector/format.js';
import { navigate, type DatasetId } from '../route.js';
import { questionAbout } from './ambiguity.js';
import type { Ask } from './question.js';

export interface ImportContext {
  ask: Ask;
  /** The options that show progress and let the visitor cancel. */
  job: Pick<ImportOptions, 'signal' | 'onProgress'>;
}

/** Imports into Your data. Resolves to sentences that say how it went, or to undefined if the visitor cancelled. */
export async function importData(
  file: File,
  given: ImportOptions,
  { ask, job }: ImportContext,
): Promise<string[] | undefined> {
  navigate({ dataset: 'yours', view: 'data', place: undefined });
  const db = await openDataset('yours');
  let options: ImportOptions | undefined = given;
  while (options) {
    try {
      const { format, facts, nodes, warnings = [] } = await db.import(file, { ...options, ...job });
      const found = format === 'schema' ? 'a schema' : `${plural(facts, 'fact')}, ${plural(nodes, 'new node')}`;
      return [`Imported ${file.name}: ${found}.`, ...warnings];
    } catch (error) {
      if (!(error instanceof GraphError && error.ambiguity)) throw error;
      options = await ask(questionAbout(file.name, error.ambiguity, options));
    }
  }
  return undefined;
}

/** Restores into the data set in view, and resolves as `importData` does. */
export async function restore(
  file: File,
  inView: DatasetId,
  { ask, job }: ImportContext,
): Promise<string[] | undefined> {
  const start = await startOf(file);
  if (!isBackupStart(start)) throw new Error('It is not a backup. To import other files, drop them on the page.');
  // Atlas and WordNet fill themselves again when their own data is missing, so they take only their own backups.
  const { seed } = DATASETS[inView];
  const dataset = seed && !start.includes(JSON.stringify(seed.predicate)) ? 'yours' : inView;
  const { title } = DATASETS[dataset];
  const db = await openDataset(dataset);

  const before = await db.counts();
  const elsewhere = dataset === inView ? '' : `This is not a backup of ${DATASETS[inView].title}. `;
  const text = `${elsewhere}${title} has ${sizeOf(before)} now.`;
  const needsAsking = before.facts > 0 || seed !== undefined;
  const replace = needsAsking && (await ask({ title: `Restore ${file.name} into ${title}?`, text, choices: WAYS }));
  if (replace === undefined) return undefined;

  navigate({ dataset, view: 'data', place: undefined });
  const { facts, warnings = [] } = await db.import(file, { format: 'backup', replace, ...job });
  const done = `${replace ? 'Restored' : 'Imported'} ${file.name}: ${plural(facts, 'fact')} came back.`;
  return [`${done} ${title} now has ${sizeOf(await db.counts())}.`, ...warnings];
}

/** The harmless one is first, because it has the focus. */
const WAYS = [
  {
    label: 'Add',
    details: ['The backup’s nodes are added as new ones. Whatever is in both will be there twice.'],
    answer: false,
  },
  {
    label: 'Replace',
    details: ['What is there now is deleted, and the backup takes its place.'],
    answer: true,
    danger: true as const,
  },
];

const sizeOf = ({ nodes, facts }: { nodes: number; facts: number }) =>
  `${plural(nodes, 'node')} and ${plural(facts, 'fact')}`;

export const isBackup = async (file: File) => isBackupStart(await startOf(file));

/** A backup opens with a signature, which its schema follows as JSON. */
const isBackupStart = (start: string) => start.startsWith('\ufffdPGB');

const START_LENGTH = 65_536;

/** The start of a file as text, gunzipped if need be. */
export async function startOf(file: File): Promise<string> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  const isGzip = first === 0x1f && second === 0x8b;
  const bytes = isGzip ? file.stream().pipeThrough(new DecompressionStream('gzip')) : file.stream();
  const reader = bytes.pipeThrough(new TextDecoderStream()).getReader();
  let start = '';
  try {
    for (let next = await reader.read(); !next.done && start.length < START_LENGTH; next = await reader.read()) {
      start += next.value;
    }
    await reader.cancel();
  } catch {
    // The import meets the same damage, and has a better message for it.
  }
  return start;
}
