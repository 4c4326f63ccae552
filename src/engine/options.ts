import { GraphError } from '../base/errors.js';
import { DEFAULT_LIMITS, MAX_DEPTH, type Limits } from '../base/limits.js';
import type { Parts } from '../base/parts.js';
import type { EngineOptions, OpenInfo } from '../contract/service.js';
import { isPlainObject } from '../mutation/json-facets.js';

const DEFAULT_CACHE_BYTES = 128_000_000;

export interface Settings extends Required<Omit<EngineOptions, 'limits' | 'fallback' | 'version' | 'storage'>> {
  readonly storage: OpenInfo['storage'];
  readonly version: number | undefined;
  readonly fallback: EngineOptions['fallback'];
  readonly limits: Limits;
  readonly parts: Parts;
}

/** The options with their defaults filled in. */
export function settingsOf(options: EngineOptions, parts: Parts): Settings {
  const { name, storage, fallback, durability, readOnly, cacheBytes, limits, version, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) {
    if (stray === 'path') {
      throw new GraphError('unsupported', 'The option path needs Node, Electron or Bun. In a browser, give a name.');
    }
    const known =
      'name, path, schema, version, migrations, sync, storage, fallback, durability, readOnly, cacheBytes, limits, worker, onProgress';
    throw new GraphError('invalid-argument', `open has no option "${stray}". It has ${known}.`);
  }
  if (typeof name !== 'string' || !name) throw wrong('name', 'a string that is not empty');
  if (cacheBytes !== undefined && !(typeof cacheBytes === 'number' && cacheBytes >= 0)) {
    throw wrong('cacheBytes', 'a number of bytes');
  }
  if (version !== undefined && !(Number.isSafeInteger(version) && version >= 1)) {
    throw wrong('version', 'a whole number, at least 1');
  }
  return {
    name,
    version,
    storage: oneOf('storage', storage, ['indexeddb', 'memory']) ?? 'indexeddb',
    fallback: oneOf('fallback', fallback, ['memory']),
    durability: oneOf('durability', durability, ['relaxed', 'strict']) ?? 'relaxed',
    readOnly: oneOf('readOnly', readOnly, [true, false]) ?? false,
    cacheBytes: cacheBytes ?? DEFAULT_CACHE_BYTES,
    limits: limitsOf(limits ?? {}),
    parts,
  };
}

function limitsOf(given: unknown): Limits {
  if (!isPlainObject(given)) throw wrong('limits', 'an object');
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) throw wrong('limits', `an object with any of ${Object.keys(limits).join(', ')}`);
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 1)) throw wrong(`limits.${name}`, 'a number, at least 1');
    limits[name as keyof Limits] = value;
  }
  if (limits.depth > MAX_DEPTH) throw wrong('limits.depth', `at most ${MAX_DEPTH}`);
  return limits;
}

function oneOf<T extends string | boolean>(name: string, value: T | undefined, choices: readonly T[]): T | undefined {
  if (value === undefined || choices.includes(value)) return value;
  throw wrong(name, choices.map((choice) => JSON.stringify(choice)).join(' or '));
}

function wrong(name: string, expected: string): GraphError {
  return new GraphError('invalid-argument', `The option ${name} must be ${expected}.`);
}
