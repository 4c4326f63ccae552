/** Browsers offer service workers only over https and on localhost. Elsewhere the app runs, but needs the network. */
export function keepOfflineCopy(): void {
  if (!import.meta.env.PROD || !('serviceWorker' in navigator)) return;
  navigator.serviceWorker.register('service-worker.js').catch((error) => console.warn('No offline copy.', error));
}
