import { draftStore } from '../../inspector/console/draft.js';
import { recall, remember } from '../remembered.js';
import type { DatasetId } from '../route.js';

/** Each data set has its own text in the console. */
export const draftOf = (dataset: DatasetId) =>
  draftStore(
    () => recall(`${dataset}-draft`),
    (json) => remember(`${dataset}-draft`, json),
  );
