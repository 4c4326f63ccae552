// Opening a database: choosing the store, and wiring its events to the service.

import { Listeners } from '../base/async.js';
import { asGraphError, GraphError, hasCode } from '../base/errors.js';
import { DEFAULT_LIMITS } from '../base/limits.js';
import { Parts, type Part } from '../base/parts.js';
import { Task } from '../base/task.js';
import type { Rescued } from '../contract/rescue.js';
import type { EngineOptions, OpenInfo, Service, DatabaseEvent } from '../contract/service.js';
import { Journal } from '../journal/journal.js';
import { StoreConnection } from '../storage/connection.js';
import { deleteIdbStore, IdbStore, storageName } from '../storage/idb-store.js';
import { MemoryStore } from '../storage/memory-store.js';
import type { Store, StoreEvent } from '../storage/store.js';
import { Core, DEFAULT_TUNING, type Tuning } from './core.js';
import { runRescue } from './jobs/rescue.js';
import { LocalService } from './local-service.js';
import { settingsOf, type Settings } from './options.js';

export interface OpenedEngine {
  readonly service: Service;
  readonly info: OpenInfo;
}

export async function openEngine(options: EngineOptions, parts: Parts): Promise<OpenedEngine> {
  const settings = settingsOf(options, parts);
  if (settings.storage === 'indexeddb') {
    const storeEvents = new Listeners<StoreEvent>();
    const store = new IdbStore(settings.name, settings.durability, (event) => storeEvents.emit(event));
    try {
      return await openOn(store, settings, { storeEvents, channel: storageName(settings.name) });
    } catch (error) {
      if (!settings.fallback || !hasCode(error, 'storage-unavailable')) throw error;
    }
  }
  return openOn(new MemoryStore(), { ...settings, storage: 'memory' });
}

async function rescueEngine(name: string, task: Task): Promise<Rescued> {
  task.throwIfAborted();
  // Like an open handle, a rescue gives way to a tab that deletes the database.
  const onEvent = (event: StoreEvent) =>
    event === 'versionchange' &&
    void connection.close(new GraphError('closed', 'Another tab is deleting the database.'));
  const connection = new StoreConnection(new IdbStore(name, 'relaxed', onEvent, { mustExist: true }));
  try {
    return await runRescue(connection, task);
  } finally {
    await connection.disconnect();
  }
}

export interface Environment {
  readonly storeEvents?: Listeners<StoreEvent>;
  /** The name of the channel on which other tabs announce their commits. */
  readonly channel?: string;
  readonly tuning?: Partial<Tuning>;
}

export async function openOn(
  store: Store,
  settings: Settings,
  environment: Environment = {},
): Promise<OpenedEngine & { readonly core: Core }> {
  const connection = new StoreConnection(store);
  let service: LocalService | undefined;
  try {
    const { journal, created } = await Journal.open(connection, settings);
    const tuning = { ...DEFAULT_TUNING, ...environment.tuning };
    const core = new Core(journal, settings.limits, settings.parts, tuning, new Listeners<DatabaseEvent>());
    const openScratch = async (version: number) =>
      (await openOn(new MemoryStore(), { ...settings, storage: 'memory', version }, { tuning })).service;
    const opened = (service = new LocalService(core, connection, { ...settings, ...environment, openScratch }));
    environment.storeEvents?.add((event) => opened.onStoreEvent(event));
    await service.start(created);
    return { service, core, info: { created, storage: settings.storage } };
  } catch (error) {
    await (service?.close() ?? connection.close(new GraphError('closed', 'The database did not open.')));
    throw asGraphError(error);
  }
}

/** The ways into an engine that has these parts. */
export function engineWith(included: readonly Part[]) {
  const parts = new Parts(included);
  return {
    openEngine: (options: EngineOptions) => openEngine(options, parts),
    deleteEngine: deleteIdbStore,
    rescueEngine: (name: string, signal?: AbortSignal) => rescueEngine(name, new Task(DEFAULT_LIMITS, signal, parts)),
  };
}
