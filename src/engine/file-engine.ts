// Databases in SQLite files. Only the entries that run outside a browser import this.

import { Listeners } from '../base/async.js';
import { GraphError } from '../base/errors.js';
import { DEFAULT_LIMITS } from '../base/limits.js';
import { Parts, type Part } from '../base/parts.js';
import { Task } from '../base/task.js';
import type { EngineOptions } from '../contract/service.js';
import { SPACE_FEATURE } from '../graph/catalog.js';
import { StoreConnection } from '../storage/connection.js';
import { SqliteStore } from '../storage/sqlite/sqlite-store.js';
import type { StoreEvent } from '../storage/store.js';
import { openOn } from './engine.js';
import { runRescue } from './jobs/rescue.js';
import { settingsOf } from './options.js';

/** The ways into an engine that has these parts, and that takes the name of a database for the path of its file. */
export function fileEngineWith(included: readonly Part[]) {
  const parts = new Parts(included);
  return {
    async openEngine(options: EngineOptions) {
      const settings = settingsOf({ ...options, durability: options.durability ?? 'strict' }, parts);
      const storeEvents = new Listeners<StoreEvent>();
      const store = new SqliteStore(settings.name, {
        durability: settings.durability,
        mustExist: settings.readOnly,
        onEvent: (event) => storeEvents.emit(event),
      });
      const opened = await openOn(
        store,
        { ...settings, storage: 'file' },
        { storeEvents, channel: `pocketgraph-file:${store.path}` },
      );
      if (settings.readOnly || !opened.core.journal.current.catalog.requires.includes(SPACE_FEATURE)) return opened;
      await opened.service.close();
      const advice = 'Write through server.space(), or open it with readOnly.';
      throw new GraphError(
        'invalid-argument',
        `${settings.name} is a sync server's space, and no device would get what is written here. ${advice}`,
      );
    },
    async rescueEngine(path: string, signal?: AbortSignal) {
      const task = new Task(DEFAULT_LIMITS, signal, parts);
      task.throwIfAborted();
      const connection = new StoreConnection(new SqliteStore(path, { durability: 'relaxed', mustExist: true }));
      try {
        return await runRescue(connection, task);
      } finally {
        await connection.disconnect();
      }
    },
  };
}
