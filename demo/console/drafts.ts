// The console's text for each data set. It outlasts the view and a reload.

import { recall, remember } from '../remembered.js';
import type { DatasetId } from '../route.js';

export interface Draft {
  /** What the editor shows. Without it, the editor shows the first example, which follows the schema. */
  text?: string;
  /** What the visitor last typed, which an example or another view may since have replaced. */
  typed?: string;
  /** While `text` is a tree, the DQL that it was made from. A tree has no place for comments. */
  source?: string;
}

export const drafts = {
  get: (dataset: DatasetId) => JSON.parse(recall(`${dataset}-draft`) ?? '{}') as Draft,

  update(dataset: DatasetId, changes: Draft): void {
    remember(`${dataset}-draft`, JSON.stringify({ ...drafts.get(dataset), ...changes }));
  },

  /** Shows a text that the visitor did not type. Other views call this before they open the console. */
  set(dataset: DatasetId, text: string | undefined): void {
    drafts.update(dataset, { text, source: undefined });
  },
};
