// The public handle over any `Service`: the engine itself, the bridge to a worker, or a Dgraph server.

import { abortError } from '../base/errors.js';
import { toPlain } from '../base/plain.js';
import { toBlobRef } from '../contract/blob.js';
import type { ImportOptions, ImportProgress, ImportResult, ImportSchema } from '../contract/import-export.js';
import type { LookupRequest, MigrationSteps, Service, Uid } from '../contract/service.js';
import type { TypedSync } from '../typed/protocol.js';
import type { Database, ImportSource, Lookup, ScopedDatabase } from './api.js';
import {
  checkFunction,
  checkObject,
  checkText,
  closedError,
  exportOptions,
  jobOptions,
  safeCallback,
  signalOf,
  writeOptions,
  wrongArgument,
} from './arguments.js';
import { binaryOf, withBase64 } from './binary.js';
import { INTERNALS } from './handle-internals.js';
import { SharedQueries } from './live.js';
import { originUsage, requestPersistence } from './persistence.js';
import { queryMethod, queryRequest, transactionOver, withGraphErrors } from './requests.js';
import { ImportReader, toReadableStream } from './streams.js';
import { syncOver } from './sync/handle.js';

/** What a handle needs of the app's schema that holds functions, and so stays on the page. */
interface AppOnPage {
  readonly typed?: ImportSchema | undefined;
  readonly steps?: MigrationSteps | undefined;
  /** Only for a handle with the option `sync`. */
  readonly sync?: TypedSync | undefined;
}

/** `onClose` runs once, when the handle starts to close. */
export function createDatabase(
  service: Service,
  { created, storage }: Pick<Database, 'created' | 'storage'>,
  onClose?: () => void,
  app: AppOnPage = {},
): Database {
  const sources = new Set<ImportReader>();
  const liveQueries = new SharedQueries(service);
  let closing: Promise<void> | undefined;
  const close = () => {
    onClose?.();
    for (const source of sources) source.stop(closedError());
    return service.close();
  };

  const internals = { [INTERNALS]: () => ({ service, typed: app.typed, liveQueries: () => liveQueries.report() }) };

  return {
    ...internals,
    created,
    storage,
    ...transactionOver(service, app.sync),
    live: liveQueries.method(),
    lookup: lookupOver(service),
    sync: syncOver(service),
    async transaction(work, options) {
      checkFunction(work, 'The work');
      return service.transaction(async (session) => work(transactionOver(session, app.sync)), writeOptions(options));
    },
    explain: (query, vars, options) =>
      withGraphErrors(() => {
        const { signal, ...request } = queryRequest(query, vars, options);
        return service.explain(request, { signal });
      }),
    blob: (given, options) =>
      withGraphErrors(() => {
        const ref = toBlobRef(given);
        if (!ref) throw wrongArgument('The argument of blob', 'the { hash, size, type, name } of a blob field', given);
        return service.blob(ref, { signal: signalOf(options) });
      }),
    scoped: scopedMethod(service, liveQueries),
    changes(listener, options) {
      const deliver = safeCallback(listener, 'The listener');
      if (binaryOf(options)) return service.changes(deliver);
      return service.changes((event) =>
        deliver(event.kind === 'commit' ? { ...event, changes: withBase64(event.changes) } : event),
      );
    },
    events: (listener) => service.events(safeCallback(listener, 'The listener')),

    alter: (schema, options) =>
      withGraphErrors(() => service.alter(checkText(schema, 'The schema'), jobOptions(options))),
    reindex: (predicate, options) =>
      withGraphErrors(() => {
        if (predicate !== undefined) checkText(predicate, 'The predicate');
        return service.reindex(predicate, jobOptions(options));
      }),
    drop: (target) => withGraphErrors(() => service.drop(toPlain({ ...target }, 'target'))),
    import: (source, options) => withGraphErrors(() => importInto(service, source, options ?? {}, sources, app)),
    export: (options) => toReadableStream(() => service.export(exportOptions(options))),

    check: (options) => withGraphErrors(() => service.check(undefined, { signal: signalOf(options) })),
    usage: () => withGraphErrors(async () => ({ ...(await service.usage()), ...(await originUsage()) })),
    counts: (options) => withGraphErrors(() => service.counts(undefined, { signal: signalOf(options) })),
    persist: async () => storage === 'indexeddb' && requestPersistence(),
    compact: () => withGraphErrors(() => service.compact()),
    close: () => (closing ??= withGraphErrors(close)),
  };
}

/** An identity gets the same handle for as long as the app holds it, so a component may call `scoped` in each render. */
function scopedMethod(service: Service, liveQueries: SharedQueries): Database['scoped'] {
  const handles = new Map<Uid, WeakRef<ScopedDatabase>>();
  const collected = new FinalizationRegistry(
    (identity: Uid) => handles.get(identity)?.deref() ?? handles.delete(identity),
  );
  return (identity) => {
    let handle = handles.get(checkText(identity, 'The identity'))?.deref();
    if (!handle) {
      handle = { identity, query: queryMethod(service, identity), live: liveQueries.method(identity) };
      handles.set(identity, new WeakRef(handle));
      collected.register(handle, identity);
    }
    return handle;
  };
}

function lookupOver(service: Service): Lookup {
  const by =
    (kind: LookupRequest['kind']) =>
    <Result>(predicate: string, text: string) =>
      withGraphErrors(() =>
        service.lookup({ kind, predicate: checkText(predicate, 'The predicate'), text: checkText(text, 'The text') }),
      ) as Promise<Result>;
  return { word: by('word'), phrase: by('phrase'), value: by('value'), count: by('count') };
}

/** The source is in `sources` while it is read, so that closing need not wait for a stalled download. */
async function importInto(
  service: Service,
  input: ImportSource,
  options: ImportOptions,
  sources: Set<ImportReader>,
  { typed, steps }: AppOnPage,
): Promise<ImportResult> {
  checkObject(options, 'options', 'an object such as { format: "csv" }');
  const { signal, onProgress } = jobOptions(options);
  const settings = toPlain({ ...options, signal: undefined, onProgress: undefined }, 'options');
  const source = new ImportReader(input);
  const abort = () => signal && source.stop(abortError(signal));
  signal?.addEventListener('abort', abort);
  sources.add(source);
  try {
    const withTotal = onProgress && ((progress: ImportProgress) => onProgress(sized(progress, source.size)));
    return await service.import(source, { ...settings, signal, onProgress: withTotal }, typed, steps);
  } finally {
    sources.delete(source);
    signal?.removeEventListener('abort', abort);
    source.stop(closedError());
  }
}

/** A response from another origin can hide that it is compressed, and then outgrows its stated length. */
function sized(progress: ImportProgress, totalBytes: number | undefined): ImportProgress {
  return totalBytes !== undefined && progress.bytes <= totalBytes ? { ...progress, totalBytes } : progress;
}
