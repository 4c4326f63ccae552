import type { Database } from 'pocketgraph';
import { ConsoleView } from '../../inspector/console/console.js';
import type { DatasetId } from '../route.js';
import { draftOf } from './drafts.js';
import { examplesFor } from './examples.js';

export function Console({ db, dataset }: { db: Database; dataset: DatasetId }) {
  return (
    <ConsoleView db={db} draft={draftOf(dataset)} examplesOf={({ predicates }) => examplesFor(dataset, predicates)} />
  );
}
