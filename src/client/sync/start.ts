import type { Service } from '../../contract/service.js';
import { listenUntil } from '../lifecycle.js';
import type { DatabaseSync } from './api.js';
import type { SyncSettings } from './options.js';
import { httpTransport } from './transport.js';

/** Starts to sync in the background. The page's events are followed until `closed` fires. */
export async function startSync(
  service: Service,
  sync: DatabaseSync,
  settings: SyncSettings,
  closed: AbortSignal,
): Promise<void> {
  service.setSyncTransport(httpTransport(settings));
  // From now on the handle knows both, so an app's listeners get them at once.
  sync.status(() => {})();
  sync.problems(() => {})();
  const starting = service.sync({ action: 'start', space: settings.space, isVisible: isVisible() });

  // A hint fails only if the handle has closed.
  const hint = () => void service.sync({ action: 'hint', isVisible: isVisible() }).catch(() => {});
  listenUntil(closed, globalThis.document, 'visibilitychange', hint);
  listenUntil(closed, globalThis, 'online', hint);
  await starting;
}

function isVisible(): boolean {
  return globalThis.document?.visibilityState !== 'hidden';
}
