// Speaks the sync protocol to a server by hand, for tests of what no real device would send.

import { createHash } from 'node:crypto';
import * as pocketgraph from 'pocketgraph';
import { createSyncServer } from 'pocketgraph/server';
import { onTestFinished } from 'vitest';
import { backEndOptions } from './sync-dgraph.js';
import { temporaryFolder } from './temporary-folder.js';

export const noteTypes = ({ blob, id, int, many, string }) => ({
  Note: { id: id(), body: string(), views: int(), file: blob(), links: many('Note') },
});

export const notes = pocketgraph.schema(noteTypes(pocketgraph));

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A whole request, given the members that differ. */
export const requestWith = (members = {}) => ({
  protocol: 1,
  nonce: 'n1',
  space: 'team',
  version: 1,
  schema: JSON.stringify(notes.$sync.schema),
  ...members,
});

/** A write that makes a note, and sets the fields to these texts. */
export const noteWrite = (number, fields = {}, writer = 'w') => ({
  writer,
  number,
  changes: [
    { op: 'create', type: 'Note', key: `${writer}${number}` },
    ...Object.entries(fields).map(([field, value]) => ({ op: 'set', field, value })),
  ],
});

export const refTo = (bytes) => JSON.stringify({ hash: sha256(bytes), size: bytes.length, type: '', name: '' });

export const fragmentOf = (bytes, offset = 0, length = bytes.length, kind = 'file') => ({
  kind,
  hash: sha256(bytes),
  size: bytes.length,
  offset,
  bytes: bytes.subarray(offset, offset + length).toString('base64'),
});

/** Resolves to the hash of what came, or to null. */
export async function download({ send }, bytes, members = {}) {
  const parts = [];
  for (let offset = 0; ;) {
    const range = (await send({ download: { hash: sha256(bytes), offset }, ...members })).download;
    if (!range) return range;
    parts.push(Buffer.from(range.bytes, 'base64'));
    offset += parts.at(-1).length;
    if (offset >= range.size) return sha256(Buffer.concat(parts));
  }
}

export const httpRequest = (body, { user = 'ada', headers = {}, ...init } = {}) =>
  new Request('http://localhost/sync', {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${user}`, ...headers },
    body,
    duplex: 'half',
    ...init,
  });

/** Starts a server on a new folder. A token is the user's name, and `reader` may not write. */
export async function wireServer(options = {}) {
  const errors = [];
  const path = options.path ?? temporaryFolder();
  const server = await createSyncServer({
    schema: notes,
    path,
    authorize({ headers }) {
      const user = headers.get('authorization').slice('Bearer '.length);
      return user === 'stranger' ? null : { user, write: user !== 'reader' };
    },
    onError: (error) => errors.push(error),
    ...(await backEndOptions(options)),
    ...options,
  });
  onTestFinished(server.close);
  /** Sends a body as it is, and resolves to the answer's members and its status. */
  const post = async (body, init?) => {
    const response = await server.fetch(httpRequest(body, init));
    return { status: response.status, ...(await response.json()) };
  };
  const send = (members, init?) => post(JSON.stringify(requestWith(members)), init);
  const pull = async (members = {}, init?) => (await send({ pull: { pending: { w: 1 } }, ...members }, init)).pull;
  return { ...server, path, errors, post, send, pull };
}
