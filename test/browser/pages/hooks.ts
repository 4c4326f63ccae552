// A React app under StrictMode, which shows the state of one live query as JSON.

import { createElement, StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { useLiveQuery } from '../../../src/react.js';
import { bool, schema, string } from '../../../src/typed/index.js';

export const g = schema({ Todo: { text: string('exact'), done: bool().default(false) } });

/** How many subscriptions were ever made, and how many have not been stopped. */
export const subscriptions = { made: 0, open: 0 };

/** The state that each render saw. */
export const renders = [];

export function counted(db) {
  const live = (...args) => {
    const stop = db.live(...args);
    subscriptions.made++;
    subscriptions.open++;
    return () => {
      subscriptions.open--;
      stop();
    };
  };
  return { ...db, live };
}

/** `query` is a function, so that each render builds a new query, as an app's would. */
function View({ db, query, options }) {
  const state = useLiveQuery(db, query(), options && structuredClone(options));
  renders.push(state);
  return createElement('output', null, JSON.stringify({ ...state, error: state.error?.code }));
}

let root;

export function show(props) {
  root ??= createRoot(document.body.appendChild(document.createElement('div')));
  flushSync(() => root.render(createElement(StrictMode, null, props && createElement(View, props))));
}

export function onServer(props) {
  return renderToString(createElement(View, props));
}
