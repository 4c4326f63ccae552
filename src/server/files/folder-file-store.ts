import { GraphError } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import type { FileStore } from './file-store.js';

const KEY = /^[a-z\d_-]+(?::[a-z\d_-]+)*:?$/;

/** Keeps each item as a file. A value is on the disk, whole, when it is acknowledged. */
export class FolderFileStore implements FileStore {
  private readonly fs = nodeModule('node:fs/promises');

  constructor(private readonly root: string) {}

  hasItem(key: string): Promise<boolean> {
    const found = this.fs.access(this.pathOf(key)).then(() => true);
    return unlessAbsent(found, false);
  }

  getItemRaw(key: string): Promise<Uint8Array | null> {
    return unlessAbsent(this.fs.readFile(this.pathOf(key)), null);
  }

  async setItemRaw(key: string, value: Uint8Array): Promise<void> {
    const path = this.pathOf(key);
    const folder = nodeModule('node:path').dirname(path);
    // The name is a key too, so whoever lists the keys also finds what a crash has left.
    const unfinished = `${path}-unfinished-${crypto.randomUUID()}`;
    await makeFolder(folder);
    try {
      await this.fs.writeFile(unfinished, value, { flush: true });
      await this.fs.rename(unfinished, path);
    } catch (error) {
      await this.fs.rm(unfinished, { force: true });
      throw error;
    }
    await flushFolder(folder);
  }

  removeItem(key: string): Promise<void> {
    return this.fs.rm(this.pathOf(key), { force: true });
  }

  async getKeys(base: string): Promise<string[]> {
    const names = await unlessAbsent(this.fs.readdir(this.pathOf(base)), []);
    return names.map((name) => base + name).filter((key) => KEY.test(key));
  }

  private pathOf(key: string): string {
    if (!KEY.test(key)) throw new GraphError('internal', `"${key}" is not a key of the file store.`);
    return nodeModule('node:path').join(this.root, ...key.split(':'));
  }
}

/** Makes a folder and those above it, so that they outlast a power cut. */
export async function makeFolder(path: string): Promise<void> {
  const { dirname } = nodeModule('node:path');
  const first = await nodeModule('node:fs/promises').mkdir(path, { recursive: true });
  if (first === undefined) return;
  for (let made = path; made.length >= first.length; made = dirname(made)) await flushFolder(dirname(made));
}

async function flushFolder(path: string): Promise<void> {
  const folder = await nodeModule('node:fs/promises').open(path, 'r');
  try {
    await folder.sync();
  } catch (error) {
    // Windows and some network file systems cannot flush a folder.
    if (!['EPERM', 'EINVAL', 'ENOTSUP'].includes(codeOf(error))) throw error;
  } finally {
    await folder.close();
  }
}

async function unlessAbsent<T>(result: Promise<T>, otherwise: T): Promise<T> {
  try {
    return await result;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return otherwise;
    throw error;
  }
}

function codeOf(error: unknown): string {
  return String((error as { code?: unknown }).code);
}
