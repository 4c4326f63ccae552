// Where a server keeps its spaces and its files: a folder, or memory.

import { GraphError, messageOf } from '../base/errors.js';
import { nodeModule } from '../base/node-modules.js';
import { MemoryStore } from '../storage/memory-store.js';
import { sqliteDriver } from '../storage/sqlite/driver.js';
import { SqliteStore } from '../storage/sqlite/sqlite-store.js';
import type { Store } from '../storage/store.js';
import { MemoryFileStore, type FileStore } from './files/file-store.js';
import { FolderFileStore, makeFolder } from './files/folder-file-store.js';
import { slugOfSpace, spaceOfSlug } from './space-names.js';

export interface ServerStorage {
  readonly files: FileStore;
  storeOf(space: string): Store;
}

/** A folder with one SQLite file for each space, and a folder `uploads` for the bytes that are kept beside them. */
export class ServerFolder implements ServerStorage {
  readonly files: FileStore;

  private constructor(readonly path: string) {
    this.files = new FolderFileStore(nodeModule('node:path').join(path, 'uploads'));
  }

  /** It fails now, rather than at the first request, if there is no SQLite driver or the folder cannot be made. */
  static async open(path: string): Promise<ServerFolder> {
    await sqliteDriver();
    const absolute = nodeModule('node:path').resolve(path);
    await makeFolder(absolute).catch((cause: unknown) => {
      throw new GraphError('storage-unavailable', `The folder ${path} cannot be made: ${messageOf(cause)}`, { cause });
    });
    return new ServerFolder(absolute);
  }

  fileOf(space: string): string {
    return nodeModule('node:path').join(this.path, `${slugOfSpace(space)}.db`);
  }

  storeOf(space: string): Store {
    return new SqliteStore(this.fileOf(space), { durability: 'strict' });
  }

  /** The names of the spaces that have a file. */
  async spaces(): Promise<string[]> {
    const files = await nodeModule('node:fs/promises').readdir(this.path);
    return files.flatMap((file) => (file.endsWith('.db') && spaceOfSlug(file.slice(0, -'.db'.length))) || []);
  }
}

export class ServerMemory implements ServerStorage {
  readonly files = new MemoryFileStore();
  private readonly stores = new Map<string, Store>();

  storeOf(space: string): Store {
    const store = this.stores.get(space) ?? new MemoryStore();
    this.stores.set(space, store);
    return store;
  }
}
