// Asks the browser about the origin's storage. `navigator.storage` may be missing or throw, and neither is a failure.

import type { StorageUsage } from './api.js';

async function tryStorageManager<T>(call: (storage: StorageManager) => Promise<T>): Promise<T | undefined> {
  try {
    return await call(navigator.storage);
  } catch {
    return undefined;
  }
}

export async function requestPersistence(): Promise<boolean> {
  return (await tryStorageManager((storage) => storage.persist())) ?? false;
}

export async function originUsage(): Promise<Pick<StorageUsage, 'origin' | 'persisted'>> {
  const [estimate, persisted = false] = await Promise.all([
    tryStorageManager((storage) => storage.estimate()),
    tryStorageManager((storage) => storage.persisted()),
  ]);
  return estimate ? { origin: { usage: estimate.usage, quota: estimate.quota }, persisted } : { persisted };
}
