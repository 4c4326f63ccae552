import type { Service } from '../contract/service.js';

/** Suspends the service while the page is frozen or cached, and refreshes it afterwards. It stops when `closed` fires. */
export function followPageLifecycle(service: Pick<Service, 'suspend' | 'refresh'>, closed: AbortSignal): void {
  if (typeof document === 'undefined') return;
  // Nobody is waiting for these, and the app's next call will meet the same failure.
  const suspend = () => void service.suspend().catch(() => {});
  const refresh = () => void service.refresh().catch(() => {});
  const listeners: [EventTarget, string, () => void][] = [
    [globalThis, 'pagehide', suspend],
    [globalThis, 'pageshow', refresh],
    [document, 'freeze', suspend],
    [document, 'resume', refresh],
    [document, 'visibilitychange', () => document.visibilityState === 'visible' && refresh()],
  ];
  for (const [target, type, listener] of listeners) listenUntil(closed, target, type, listener);
}

/** Does nothing where there is no such target. jsdom would refuse Node's signal as an option of `addEventListener`. */
export function listenUntil(
  signal: AbortSignal,
  target: Partial<EventTarget> | undefined,
  type: string,
  listener: () => void,
): void {
  target?.addEventListener?.(type, listener);
  signal.addEventListener('abort', () => target?.removeEventListener?.(type, listener));
}
