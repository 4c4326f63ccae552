// `db.sync` over any service.

import { callSafely, Listeners } from '../../base/async.js';
import type { CallOptions, Service } from '../../contract/service.js';
import type { SyncCommand, SyncProblem, SyncStatus } from '../../contract/sync-link.js';
import { checkFunction, checkText, signalOf, wrongArgument } from '../arguments.js';
import { withGraphErrors } from '../requests.js';
import type { DatabaseSync } from './api.js';

export function syncOver(service: Service): DatabaseSync {
  const send = (command: () => SyncCommand, options?: CallOptions) =>
    withGraphErrors(() => service.sync(command(), { signal: signalOf(options) }));
  return {
    status: withLatest<SyncStatus>((listener) => service.syncStatus(listener)),
    problems: withLatest<readonly SyncProblem[]>((listener) => service.syncProblems(listener)),
    settled: (options) => send(() => ({ action: 'settle' }), options),
    pause: () => send(() => ({ action: 'pause' })),
    resume: () => send(() => ({ action: 'resume' })),
    dismiss: (id) => send(() => ({ action: 'dismiss', id: checkText(id, 'The id of a problem') })),
    discard: () => send(() => ({ action: 'discard' })),
    reload: (options) => send(() => ({ action: 'reload', keep: keepOf(options?.keep) }), options),
  };
}

function keepOf(keep: unknown = false): boolean {
  if (typeof keep !== 'boolean') throw wrongArgument('keep', 'true or false', keep);
  return keep;
}

/** Subscribes when first asked, and for good, so that each later listener gets the latest value without waiting. */
function withLatest<T>(subscribe: (listener: (value: T) => void) => () => void) {
  const listeners = new Listeners<T>();
  let subscription: (() => void) | undefined;
  let latest: T | undefined;
  return (listener: (value: T) => void): (() => void) => {
    checkFunction(listener, 'The listener');
    subscription ??= subscribe((value) => listeners.emit((latest = value)));
    if (latest !== undefined) callSafely(listener, latest);
    return listeners.add(listener);
  };
}
