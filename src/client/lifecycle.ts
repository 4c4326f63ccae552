import type { Service } from '../contract/service.js';

/** Suspends the service while the page is frozen or cached, and refreshes it afterwards. Returns a function to stop. */
export function followPageLifecycle(service: Pick<Service, 'suspend' | 'refresh'>): () => void {
  if (typeof document === 'undefined') return () => {};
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
  for (const [target, type, listener] of listeners) target.addEventListener(type, listener);
  return () => listeners.forEach(([target, type, listener]) => target.removeEventListener(type, listener));
}
