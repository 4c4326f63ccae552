// Pushes some writes, and uploads whatever the server needs in order to judge the first of them.

import { hasCode } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { LargeWrite, PullRequest, SyncReply, UploadId, WriteId } from '../../../contract/sync-protocol.js';
import { hashOf } from '../../../graph/blob-content.js';
import { BLOB_STORES } from '../../blobs/blob-store.js';
import type { Core } from '../../core.js';
import type { DeviceHeader, SyncClient } from './client.js';
import { badReply } from './replies.js';
import { uploadAll, type UploadSource } from './upload.js';

/** A large write may need an upload for itself, one for its files, and another once it is marked `lacksFile`. */
const MAX_UPLOADS = 4;

export interface PushContext {
  readonly core: Core;
  readonly client: SyncClient;
  readonly header: DeviceHeader;
  readonly task: Task;
  readonly signal: AbortSignal;
}

export interface WriteBatch {
  readonly after: WriteId | undefined;
  /** Either they fit in a request, or there is only one. */
  readonly writes: readonly (WriteId & { readonly json: string })[];
  readonly pull: PullRequest | undefined;
}

/** Undefined if the batch has to be made again. Otherwise some writes are judged, unless the server has lost `after`. */
export async function pushBatch(context: PushContext, batch: WriteBatch): Promise<SyncReply | undefined> {
  const { client, header, task, signal } = context;
  const { after, writes, pull } = batch;
  const texts = writes.map(({ json }) => json);
  const lacking = new Set<string>();
  for (let uploads = 0; uploads <= MAX_UPLOADS; uploads++) {
    const marked = lacking.size ? texts.map((json) => (names(json, lacking) ? markLacking(json) : json)) : texts;
    const large =
      writes.length === 1 && marked[0].length > client.size.bytes ? await sourceOfWrite(marked[0], task) : undefined;
    const push = { after, writes: large ? [standIn(writes[0], large)] : marked };
    const reply = await client.send(header, { push, pull }, signal);
    if (!reply?.missing?.length) return reply;

    const sources: UploadSource[] = [];
    for (const { kind, hash } of reply.missing) {
      // The server gets no bytes but those that these writes name.
      if (kind === 'write' ? hash !== large?.hash : !texts.some((json) => json.includes(hash))) continue;
      const source = kind === 'write' ? large : await sourceOfFile(hash, context);
      if (source) sources.push(source);
      else lacking.add(hash);
    }
    await uploadAll(client, header, sources, signal);
    if (reply.pushed) return reply;
  }
  throw badReply('keeps asking for bytes that it was sent');
}

function names(json: string, hashes: ReadonlySet<string>): boolean {
  return [...hashes].some((hash) => json.includes(hash));
}

function markLacking(json: string): string {
  return `${json.slice(0, -1)},"lacksFile":true}`;
}

function standIn({ writer, number }: WriteId, { hash }: UploadId): string {
  return JSON.stringify({ writer, number, hash } satisfies LargeWrite);
}

async function sourceOfWrite(json: string, task: Task): Promise<UploadSource> {
  const content = new Blob([json]);
  return { kind: 'write', hash: await hashOf(content, task), content };
}

/** Undefined if this device never had the bytes, or they are damaged. */
async function sourceOfFile(hash: string, { core, task }: PushContext): Promise<UploadSource | undefined> {
  try {
    const content = await core.parts
      .require(BLOB_STORES, 'blob')
      .read(core, { hash, size: 0, type: '', name: '' }, task);
    return { kind: 'file', hash, content };
  } catch (error) {
    if (hasCode(error, 'not-found', 'corrupt')) return undefined;
    throw error;
  }
}
