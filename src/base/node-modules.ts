// The few functions of Node's own modules that the package uses. They are looked up when needed and never imported, so
// that a bundler for the browser does not see them. Bun and Deno have them too.

import { GraphError } from './errors.js';

interface NodeModules {
  'node:crypto': {
    createHash(algorithm: 'sha256'): { update(bytes: Uint8Array): unknown; digest(encoding: 'hex'): string };
  };
  'node:fs': {
    existsSync(path: string): boolean;
    mkdirSync(path: string, options: { recursive: true }): void;
  };
  'node:fs/promises': {
    access(path: string): Promise<void>;
    /** Resolves to the first folder that it had to make. */
    mkdir(path: string, options: { recursive: true }): Promise<string | undefined>;
    open(path: string, flags: 'r'): Promise<{ sync(): Promise<void>; close(): Promise<void> }>;
    readdir(path: string): Promise<string[]>;
    readFile(path: string): Promise<Uint8Array>;
    rename(from: string, to: string): Promise<void>;
    rm(path: string, options: { force: true }): Promise<void>;
    writeFile(path: string, bytes: Uint8Array, options: { flush: true }): Promise<void>;
  };
  'node:http': {
    createServer(listener: (request: never, response: never) => void): {
      listen(port: number, address: string, onListening: () => void): unknown;
      once(event: 'error', listener: (error: Error) => void): unknown;
      address(): { port: number };
    };
  };
  'node:path': {
    dirname(path: string): string;
    join(...parts: string[]): string;
    resolve(path: string): string;
  };
  'node:process': {
    argv: string[];
    versions: { node: string };
    exit(status: number): never;
    once(signal: string, listener: () => void): unknown;
  };
  'node:url': { pathToFileURL(path: string): URL };
  'node:util': {
    parseArgs(config: { args: string[]; options: Record<string, { type: 'string' }>; allowPositionals: true }): {
      positionals: string[];
      values: Record<string, string>;
    };
  };
}

const runtime = globalThis as { process?: { getBuiltinModule?: (name: string) => unknown } };

/** Undefined where the runtime has no such module. */
export function findNodeModule<Module>(name: string): Module | undefined {
  return runtime.process?.getBuiltinModule?.(name) as Module | undefined;
}

export function nodeModule<Name extends keyof NodeModules>(name: Name): NodeModules[Name] {
  const found = findNodeModule<NodeModules[Name]>(name);
  if (found) return found;
  throw new GraphError('unsupported', `This needs ${name}, which Node, Electron and Bun have and a browser does not.`);
}
