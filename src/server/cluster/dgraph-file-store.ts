// The fragments of a large write may reach any server. Without a `files` store, they meet in Dgraph.

import { hasCode } from '../../base/errors.js';
import { pauseBeforeRetry } from '../../remote/endpoint.js';
import { fromBase64, toBase64 } from '../../values/base64.js';
import type { FileStore } from '../files/file-store.js';
import type { DgraphClient } from './dgraph-client.js';

const MAX_ATTEMPTS = 10;

export class DgraphFileStore implements FileStore {
  constructor(private readonly client: DgraphClient) {}

  async hasItem(key: string): Promise<boolean> {
    return (await this.find(keyIs(key), 'text: sync.upload')).length > 0;
  }

  async getItemRaw(key: string): Promise<Uint8Array | undefined> {
    const text = (await this.find(keyIs(key), 'text: sync.bytes')).at(0)?.text;
    return text === undefined ? undefined : fromBase64(text);
  }

  setItemRaw(key: string, value: Uint8Array): Promise<void> {
    const facts = `uid(item) <sync.upload> ${JSON.stringify(key)} .\nuid(item) <sync.bytes> "${toBase64(value)}" .`;
    return this.change(key, `{ set {\n${facts}\n} }`);
  }

  removeItem(key: string): Promise<void> {
    return this.change(
      key,
      '@if(gt(len(item), 0)) { delete {\nuid(item) <sync.upload> * .\nuid(item) <sync.bytes> * .\n} }',
    );
  }

  async getKeys(base: string): Promise<string[]> {
    // A tilde sorts after every character of a key.
    const range = `between(sync.upload, ${JSON.stringify(base)}, ${JSON.stringify(`${base}~`)})`;
    return (await this.find(range, 'text: sync.upload')).map(({ text }) => text);
  }

  /** Only items that have the field are found. After a crash, the index may still list one that was removed. */
  private async find(func: string, field: string): Promise<{ text: string }[]> {
    return (await this.client.query<{ items: { text: string }[] }>(`{ items(func: ${func}) { ${field} } }`)).items;
  }

  private async change(key: string, mutation: string): Promise<void> {
    await this.client.schema();
    for (let attempts = 1; ; attempts++) {
      try {
        return await this.client.commitNow(
          `upsert { query { item as var(func: ${keyIs(key)}) } mutation ${mutation} }`,
        );
      } catch (error) {
        if (!hasCode(error, 'conflict') || attempts === MAX_ATTEMPTS) throw error;
      }
      await pauseBeforeRetry(attempts);
    }
  }
}

function keyIs(key: string): string {
  return `eq(sync.upload, ${JSON.stringify(key)})`;
}
