// Where the visitor is, kept in the URL's fragment: #project=web-shop&status=todo&issue=checkout.
// It holds keys and never uids, so a link means the same on every device.

import { useMemo, useSyncExternalStore } from 'react';
import { STATUSES, type Status } from './data/schema.js';

export interface Route {
  project?: string;
  label?: string;
  status?: Status;
  issue?: string;
}

function parse(hash: string): Route {
  const { project, label, status, issue } = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  return { project, label, status: STATUSES.find((known) => known === status), issue };
}

export const linkTo = (route: Route) => `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value))}`;

/** Goes to where the visitor is, with these changes. */
export function navigate(changes: Route): void {
  location.hash = linkTo({ ...parse(location.hash), ...changes });
}

function subscribe(notify: () => void): () => void {
  addEventListener('hashchange', notify);
  return () => removeEventListener('hashchange', notify);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => parse(hash), [hash]);
}
