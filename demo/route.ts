// Where the visitor is. It is kept in the URL's fragment, so that links, reloads and the back button work:
// #/atlas/search/0x30a?q=wine is a data set, a view, the selected place and the view's settings.

import { useMemo, useSyncExternalStore } from 'react';

export const DATASET_IDS = ['atlas', 'wordnet', 'yours'] as const;
export type DatasetId = (typeof DATASET_IDS)[number];

const GENERAL_VIEWS = ['console', 'data'] as const;
const ALL_VIEWS = ['search', 'nearby', 'graph', 'similar', 'combine', ...GENERAL_VIEWS] as const;
export type View = (typeof ALL_VIEWS)[number];

/** What a view's controls are set to. Anyone can edit an address, so a view checks what it reads. */
export type Settings = Partial<Record<string, string>>;

export interface Route {
  dataset: DatasetId;
  view: View;
  /** The uid of the selected place. */
  place?: string;
  settings: Settings;
}

export const viewsOf = (dataset: DatasetId): readonly View[] => (dataset === 'atlas' ? ALL_VIEWS : GENERAL_VIEWS);

export const isUid = (text: string) => /^0x[1-9a-f][\da-f]{0,6}$/.test(text);

function parse(hash: string): Route {
  const [path, ...query] = hash.split('?');
  const [, first, second, place] = path.split('/');
  const dataset = DATASET_IDS.find((id) => id === first) ?? 'atlas';
  const view = viewsOf(dataset).find((name) => name === second) ?? viewsOf(dataset)[0];
  const settings = Object.fromEntries(new URLSearchParams(query.join('?')));
  return { dataset, view, place: isUid(place) ? place : undefined, settings };
}

// This is a copy because a text field needs its new value at once, and `hashchange` comes later.
let currentHash = location.hash;
const listeners = new Set<() => void>();

function show(hash: string): void {
  currentHash = hash;
  for (const notify of listeners) notify();
}

addEventListener('hashchange', () => show(location.hash));

/** The link to where the visitor is, with these changes. Other settings are kept as long as the view is. */
export function linkTo(changes: Partial<Route>): string {
  const current = parse(currentHash);
  const { dataset, view, place } = { ...current, ...changes };
  const kept = dataset === current.dataset && view === current.view ? current.settings : {};
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries({ ...kept, ...changes.settings })) {
    if (value !== undefined) query.set(name, value);
  }
  const path = ['#', dataset, view, place].filter(Boolean).join('/');
  return query.size > 0 ? `${path}?${String(query).replaceAll('%2C', ',')}` : path;
}

/** Takes a step that the back button undoes. */
export function navigate(changes: Partial<Route>): void {
  location.hash = linkTo(changes);
  show(location.hash);
}

/** Changes settings without adding a step, as each keystroke and each notch of a slider should. */
export function adjust(settings: Settings): void {
  show(linkTo({ settings }));
  try {
    history.replaceState(null, '', currentHash);
  } catch {
    // Safari refuses a burst of changes. The next one brings the address up to date.
  }
}

function subscribe(notify: () => void): () => void {
  listeners.add(notify);
  return () => void listeners.delete(notify);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => currentHash);
  return useMemo(() => parse(hash), [hash]);
}
