// Sends files and large writes in fragments. The server says where each goes on, so an upload that was cut off resumes.

import { blobBytes } from '../../../base/blobs.js';
import { MAX_REQUEST_ITEMS, type Fragment, type UploadId } from '../../../contract/sync-protocol.js';
import { toBase64 } from '../../../values/base64.js';
import type { DeviceHeader, SyncClient } from './client.js';
import { badReply } from './replies.js';

/** About what a fragment takes in a request, besides its bytes. */
const FRAGMENT_OVERHEAD = 150;
/** A server may lose a half-done upload, as when it restarts. One that keeps doing so has failed. */
const MAX_SETBACKS = 3;

export interface UploadSource extends UploadId {
  readonly content: Blob;
}

interface Transfer {
  readonly source: UploadSource;
  offset: number;
  setbacks: number;
}

export async function uploadAll(
  client: SyncClient,
  header: DeviceHeader,
  sources: readonly UploadSource[],
  signal: AbortSignal,
): Promise<void> {
  let unfinished = sources.map((source): Transfer => ({ source, offset: 0, setbacks: 0 }));
  while (unfinished.length) {
    const upload = await nextFragments(unfinished, client.size.bytes);
    const offsets = (await client.send(header, { upload }, signal))?.uploaded ?? [];
    unfinished = unfinished.filter((transfer, i) => i >= offsets.length || !advance(transfer, offsets[i]));
  }
}

/** One fragment of each of the first transfers, as many as fit. */
async function nextFragments(transfers: readonly Transfer[], maxBytes: number): Promise<Fragment[]> {
  const fragments: Fragment[] = [];
  let room = maxBytes;
  for (const { source, offset } of transfers.slice(0, MAX_REQUEST_ITEMS)) {
    const { kind, hash, content } = source;
    // Base64 makes four characters of three bytes.
    const length = 3 * Math.floor((room - FRAGMENT_OVERHEAD) / 4);
    if (length <= 0) break;
    const bytes = toBase64(await blobBytes(content.slice(offset, offset + length)));
    fragments.push({ kind, hash, size: content.size, offset, bytes });
    room -= FRAGMENT_OVERHEAD + bytes.length;
  }
  return fragments;
}

/** Returns whether the server has the whole. */
function advance(transfer: Transfer, offset: number): boolean {
  if (offset >= transfer.source.content.size) return true;
  if (offset <= transfer.offset && ++transfer.setbacks > MAX_SETBACKS)
    throw badReply('keeps asking for the same bytes');
  transfer.offset = offset;
  return false;
}
