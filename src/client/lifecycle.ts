import type { Service } from '../contract/service.js';

/** Lets go of storage when the page is put away, and catches up when it returns. Gives a function that stops this. */
export function followPageLifecycle(service: Pick<Service, 'suspend' | 'refresh'>): () => void {
  if (typeof document === 'undefined') return () => {};
  // A failure here has no caller, and the next call meets the same one.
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
