// A page that syncs some notes, and shows the status and the problems through the hooks.

import * as pocketgraph from 'pocketgraph';
import { createElement, StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { useSyncProblems, useSyncStatus } from '../../../src/react.js';
import { schemaWith } from './sync-schema.js';

export const g = schemaWith(pocketgraph);

export async function openNotes({ space = 'team', inline = false, fetch, ...options } = {}) {
  const { open } = inline ? await import('pocketgraph/inline') : pocketgraph;
  return open({ name: space, schema: g, sync: { url: '/sync', space, token: () => 'ada', fetch }, ...options });
}

export const add = (db, name, fields = {}) => db.mutate(g.Note.insert({ name, ...fields }));
export const like = (db, name) => db.mutate(g.Note.update({ name }, { likes: { increment: 1 } }));

/** The likes of each note, by its name. */
export async function likesIn(db) {
  const notes = await db.query(g.Note.query({ select: { name: true, likes: true } }));
  return Object.fromEntries(notes.map(({ name, likes }) => [name, likes]));
}

export function statusOf(db) {
  let status;
  db.sync.status((now) => (status = now))();
  return status;
}

/** A headless browser calls every tab visible. */
export function setVisibility(value) {
  Object.defineProperty(document, 'visibilityState', { value, configurable: true });
  document.dispatchEvent(new Event('visibilitychange'));
}

function Badge({ db }) {
  const { state, pending, error } = useSyncStatus(db);
  const codes = useSyncProblems(db).map(({ code }) => code);
  return createElement(
    'output',
    null,
    [state, pending, error?.code, ...codes].filter((part) => part !== undefined).join(' '),
  );
}

export function showBadge(db) {
  const root = createRoot(document.body.appendChild(document.createElement('div')));
  root.render(createElement(StrictMode, null, createElement(Badge, { db })));
}

export const badgeOnServer = () => renderToString(createElement(Badge, { db: undefined }));
