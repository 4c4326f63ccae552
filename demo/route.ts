// Where the visitor is. It is kept in the URL's fragment, so that links, reloads and the back button work.

import { useMemo, useSyncExternalStore } from 'react';

export const DATASET_IDS = ['atlas', 'wordnet', 'yours'] as const;
export type DatasetId = (typeof DATASET_IDS)[number];

const GENERAL_VIEWS = ['console', 'data'] as const;
const ALL_VIEWS = ['search', 'nearby', 'graph', 'similar', 'combine', ...GENERAL_VIEWS] as const;
export type View = (typeof ALL_VIEWS)[number];

export interface Route {
  dataset: DatasetId;
  view: View;
  /** The uid of the selected place. */
  place?: string;
}

export const viewsOf = (dataset: DatasetId): readonly View[] => (dataset === 'atlas' ? ALL_VIEWS : GENERAL_VIEWS);

function parse(hash: string): Route {
  const [, first, second, place] = hash.split('/');
  const dataset = DATASET_IDS.find((id) => id === first) ?? 'atlas';
  const view = viewsOf(dataset).find((name) => name === second) ?? viewsOf(dataset)[0];
  return { dataset, view, place: /^0x[1-9a-f][\da-f]{0,6}$/.test(place) ? place : undefined };
}

/** The link to where the visitor is, with these changes. */
export function linkTo(changes: Partial<Route>): string {
  const { dataset, view, place } = { ...parse(location.hash), ...changes };
  return ['#', dataset, view, place].filter(Boolean).join('/');
}

export function navigate(changes: Partial<Route>): void {
  location.hash = linkTo(changes);
}

function subscribe(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => parse(hash), [hash]);
}
