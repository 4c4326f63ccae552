/**
 * Where a server keeps the bytes of files: five methods of a `Storage` of the unstorage library, which has drivers for S3
 * and many others. A key is segments of `a-z0-9_-` joined by `:`, and a value is at most 1 MB.
 */
export interface FileStore {
  hasItem(key: string): Promise<boolean>;
  /** Resolves to a `Uint8Array` or an `ArrayBuffer`, or to null if there is no such key. */
  getItemRaw(key: string): Promise<unknown>;
  /** Resolves once the whole value is safely stored. */
  setItemRaw(key: string, value: Uint8Array): Promise<void>;
  removeItem(key: string): Promise<void>;
  /** The keys that start with `base`, which is all the segments of a key but its last, and ends in `:`. */
  getKeys(base: string): Promise<string[]>;
}

export class MemoryFileStore implements FileStore {
  private readonly items = new Map<string, Uint8Array>();

  async hasItem(key: string): Promise<boolean> {
    return this.items.has(key);
  }

  async getItemRaw(key: string): Promise<Uint8Array | null> {
    return this.items.get(key) ?? null;
  }

  async setItemRaw(key: string, value: Uint8Array): Promise<void> {
    this.items.set(key, value);
  }

  async removeItem(key: string): Promise<void> {
    this.items.delete(key);
  }

  async getKeys(base: string): Promise<string[]> {
    return [...this.items.keys()].filter((key) => key.startsWith(base));
  }
}
