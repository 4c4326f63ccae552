// Starts the worker, wherever a bundler or the app has put its file.

import type { HostingOptions } from '../api.js';
import { wrongArgument } from '../arguments.js';

/** What is known of an attempt to start the worker. */
export interface Launch {
  url?: string;
  /** The same-origin script that loads a worker file from another origin. Revoke it once the worker has started. */
  bootstrap?: string;
}

/** Fills in `launch` as it learns, so that a failure can name the URL. */
export function spawnWorker(where: HostingOptions['worker'], launch: Launch, startDefault?: () => Worker): Worker {
  if (typeof where === 'function') return checkWorker(where());
  const NativeWorker = Worker;
  if (where !== undefined) return startAt(NativeWorker, where, { type: 'module' }, launch);
  if (!startDefault)
    throw wrongArgument('The option worker', 'a function that starts a worker which calls serve', where);

  // A bundler decides the default worker's URL. Naming the file a second time would ship it twice, so the URL is learnt
  // by replacing the constructor during this one call.
  Reflect.set(globalThis, 'Worker', function (url: string | URL, options?: WorkerOptions) {
    return startAt(NativeWorker, url, options, launch);
  });
  try {
    return startDefault();
  } finally {
    Reflect.set(globalThis, 'Worker', NativeWorker);
  }
}

function checkWorker(worker: Worker): Worker {
  if (typeof worker?.terminate === 'function') return worker;
  throw wrongArgument('What the worker function returns', 'a Worker', worker);
}

function startAt(
  NativeWorker: typeof Worker,
  where: string | URL,
  options: WorkerOptions | undefined,
  launch: Launch,
): Worker {
  const url = new URL(where, globalThis.document?.baseURI ?? location.href);
  launch.url = url.href;
  if (!url.protocol.startsWith('http') || url.origin === location.origin) return new NativeWorker(where, options);
  // A worker's first script must be from the page's origin, but that script may load one from anywhere.
  const quoted = JSON.stringify(url.href);
  const loader = options?.type === 'module' ? `import ${quoted}` : `importScripts(${quoted})`;
  launch.bootstrap = URL.createObjectURL(new Blob([loader], { type: 'text/javascript' }));
  return new NativeWorker(launch.bootstrap, options);
}
