import type { DatasetId } from '../route.js';

/** The console's text for each data set. It outlasts the view, and other views may set it before they open it. */
export const drafts = new Map<DatasetId, string>();
