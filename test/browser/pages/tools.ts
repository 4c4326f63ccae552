// For use inside a page.

export const WORKER_URL = `${location.origin}/dist/pocketgraph/worker.js`;

/** A `worker` option that runs `prelude` before the real worker file, and leaves the worker on `window.worker`. */
export function workerAfter(prelude = '') {
  const script = `${prelude}; await import(${JSON.stringify(WORKER_URL)});`;
  const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  return () => (window.worker = new Worker(url, { type: 'module' }));
}

/** What a call fails with, as data that can leave the page. */
export function failureOf(call) {
  return call.then(
    () => 'it succeeded',
    (error) => ({ ...error, message: error.message, isGraphError: error instanceof pocketgraph.GraphError }),
  );
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function until(condition) {
  while (!(await condition())) await sleep(10);
}

/** Fills a database, and gives a query that keeps it busy for many seconds. */
export async function slowQuery(db) {
  await db.mutate({ set: Array.from({ length: 5000 }, (_, i) => ({ text: `${(i * 7919) % 5003} bottles` })) });
  const block = (i) => `q${i}(func: has(text), orderasc: text, first: 1) @filter(regexp(text, /.*s$/)) { uid }`;
  return `{ ${Array.from({ length: 5000 }, (_, i) => block(i)).join('\n')} }`;
}
