import { GraphError } from '../../base/errors.js';
import { alternatives } from '../../base/wording.js';
import { isSpaceName, SPACE_NAME_RULE } from '../../contract/sync-protocol.js';
import { isTypedSchema } from '../../typed/protocol.js';
import type { OpenOptions } from '../api.js';
import { checkFunction, checkObject, checkText, wrongArgument } from '../arguments.js';
import type { SyncOptions } from './api.js';

const OPTIONS = ['url', 'space', 'token', 'fetch'];

/** The option `sync`, with its URL made absolute. */
export type SyncSettings = SyncOptions & { url: URL };

export function syncSettingsOf({ sync: options, schema, readOnly }: OpenOptions): SyncSettings | undefined {
  if (options === undefined) return undefined;
  checkObject(options, 'sync', 'an object such as { url: "/sync", space: "acme" }');
  const stray = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (stray) throw new GraphError('invalid-argument', `sync takes ${alternatives(OPTIONS)}, not ${stray}.`);
  const { url, space, token, fetch } = options;
  if (!isSpaceName(space)) throw wrongArgument('sync.space', SPACE_NAME_RULE, space);
  if (token !== undefined && typeof token !== 'string' && typeof token !== 'function') {
    throw wrongArgument('sync.token', 'a string or a function', token);
  }
  if (fetch !== undefined) checkFunction(fetch, 'sync.fetch');
  if (!isTypedSchema(schema)) throw wrongArgument('With sync, schema', 'what schema() returns', schema);
  if (readOnly)
    throw new GraphError('invalid-argument', 'A readOnly handle cannot sync, since it cannot store a pull.');
  return { url: absoluteUrl(url), space, token, fetch };
}

function absoluteUrl(given: string | URL): URL {
  const text = given instanceof URL ? given.href : checkText(given, 'sync.url');
  try {
    const url = new URL(text, globalThis.document?.baseURI ?? globalThis.location?.href);
    if (/^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  } catch {
    // The message below says what would work.
  }
  const expected = 'an http or https URL with no password in it, and can be relative only in a page';
  throw new GraphError('invalid-argument', `sync.url must be ${expected}.`);
}
