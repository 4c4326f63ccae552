// Screens of an app under StrictMode, one for each hook.

import { Component, createElement as h, memo, StrictMode, Suspense, useLayoutEffect } from 'react';
import { flushSync } from 'react-dom';
import { createRoot, hydrateRoot } from 'react-dom/client';
import { renderToReadableStream, renderToString } from 'react-dom/server';
import * as v from 'valibot';
import {
  useBlobUrl,
  useLiveField,
  useLiveInfiniteQuery,
  useLiveQuery,
  useLiveSuspenseQuery,
} from '../../../src/react.js';
import { blob, datetime, int, schema, string } from '../../../src/typed/index.js';

const trimmed = v.pipe(v.string(), v.trim());

export const g = schema({
  Note: { title: string().unique().check(trimmed), rank: int('int'), due: datetime('hour'), file: blob() },
});

/** The titles of the rows that were rendered and committed, and what the screens showed in each commit. */
export const log = { rows: [], shown: [] };

const order = [['rank', 'asc']];
const select = { uid: true, title: true };
const titlesOf = (notes) => notes?.map(({ title }) => title).join(' ');

function Output({ text }) {
  useLayoutEffect(() => void log.shown.push(text));
  return h('output', null, text);
}

const Row = memo(({ note }) => {
  useLayoutEffect(() => void log.rows.push(note.title));
  return h('li', null, note.title);
});

const screens = {
  List({ db }) {
    const { data } = useLiveQuery(db, g.Note.query({ order, select }));
    return data?.map((note) => h(Row, { key: note.uid, note }));
  },
  Titles({ db, spoils }) {
    const { data, status } = useLiveQuery(db, g.Note.query({ order, select }));
    if (spoils) data?.splice(1);
    return h(Output, { text: titlesOf(data) ?? status });
  },
  Both: ({ db }) => [h(screens.Titles, { db, spoils: true, key: 1 }), h(screens.Titles, { db, key: 2 })],
  Overdue({ db, now, suspends }) {
    // Every render asks for another instant, as `new Date()` does.
    const query = g.Note.count({ where: { due: { lt: new Date(now ?? Math.random() * 1e12) } } });
    if (suspends) return h(Output, { text: String(useLiveSuspenseQuery(db, query)) });
    const { data, error, status } = useLiveQuery(db, query);
    return h(Output, { text: error?.message ?? `${status} ${data}` });
  },
  Suspending({ db, query }) {
    return h(Output, { text: titlesOf(useLiveSuspenseQuery(db, query ?? g.Note.query({ order, select }))) });
  },
  Infinite({ db, from = 0 }) {
    const list = useLiveInfiniteQuery(db, (page) =>
      g.Note.page({ ...page, where: { rank: { ge: from } }, order, first: 3 }),
    );
    const button = h('button', { onClick: list.loadMore, disabled: !list.hasMore, key: 'more' }, 'More');
    return [h(Output, { text: titlesOf(list.nodes), key: 'list' }), button];
  },
  Download({ db, uid }) {
    const { data } = useLiveQuery(db, g.Note.get(uid));
    return h(Output, { text: useBlobUrl(db, data?.file) ?? 'none' });
  },
  Editor({ db, uid }) {
    const [title, setTitle, { isSaving, error }] = useLiveField(db, g.Note, uid, 'title');
    const input = h('input', { value: title ?? '', onChange: ({ target }) => setTitle(target.value), key: 'input' });
    return [input, h(Output, { text: error?.code ?? (isSaving ? 'saving' : 'saved'), key: 'state' })];
  },
};

class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });
  render() {
    const { error } = this.state;
    return error ? h(Output, { text: `${error.code}: ${error.message}` }) : this.props.children;
  }
}

function appOf(name, props) {
  const screen = h(Suspense, { fallback: h(Output, { text: 'waiting' }) }, h(screens[name], props));
  return h(StrictMode, null, h(Boundary, { key: name }, screen));
}

const newContainer = () => document.body.appendChild(document.createElement('div'));
let root;

/** Gives the text on the screen straight after the first render. Without a name, it unmounts the screen. */
export function show(name, props) {
  root ??= createRoot(newContainer());
  flushSync(() => root.render(name && appOf(name, props)));
  return document.querySelector('output')?.textContent;
}

export const toText = (name, props) => renderToString(appOf(name, props));

/** Renders as a streaming server does, and hydrates that with another handle. */
export async function streamAndHydrate(name, onServer, inBrowser) {
  const stream = await renderToReadableStream(appOf(name, onServer));
  await stream.allReady;
  const html = await new Response(stream).text();
  root = hydrateRoot(Object.assign(newContainer(), { innerHTML: html }), appOf(name, inBrowser));
  return html;
}
