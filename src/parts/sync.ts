import type { Part } from '../base/parts.js';
import { SYNC_SUPPORT } from '../engine/sync/extension.js';
import { LocalSyncController } from '../engine/sync/link/controller.js';
import { rehearsalOf } from '../engine/sync/rehearsal.js';

/** The option `sync`, and `db.sync`. Filling the outbox needs no part. */
export const syncPart: Part = {
  name: 'sync',
  provides: [
    SYNC_SUPPORT.provide({
      name: 'sync',
      newController: (core, calls) => new LocalSyncController(core, calls),
      rehearsalOf,
    }),
  ],
};
