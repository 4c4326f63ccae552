// What a device and a sync server say to each other: one JSON POST, which may both push and pull.

import type { ErrorCode } from '../base/graph-error.js';
import type { NodeRecord, SyncChange } from './sync-data.js';

export const SYNC_PROTOCOL = 1;

/** The size that a request or a page aims at. */
export const SYNC_PAGE_BYTES = 1_000_000;
/** The most that one write may take as JSON. */
export const MAX_SYNCED_WRITE_BYTES = 4_000_000;
/** The most writes, and the most fragments, in one request. */
export const MAX_REQUEST_ITEMS = 10_000;
/** The longest name of a space, in bytes of UTF-8. */
const MAX_SPACE_NAME_BYTES = 128;

/** What `isSpaceName` accepts, in words. */
export const SPACE_NAME_RULE = `text of 1 to ${MAX_SPACE_NAME_BYTES} bytes, with no control characters`;

export function isSpaceName(name: unknown): name is string {
  return (
    typeof name === 'string' &&
    /^[^\p{Cc}\p{Cs}]+$/u.test(name) &&
    new TextEncoder().encode(name).length <= MAX_SPACE_NAME_BYTES
  );
}

/** Names a write. `writer` is random for each open handle, and `number` rises with each of that handle's writes. */
export interface WriteId {
  readonly writer: string;
  readonly number: number;
}

/** A change that leaves out `type` and `key` is about the same node as the one before it. */
export type PackedChange = SyncChange extends infer Change
  ? Change extends SyncChange
    ? Omit<Change, 'type' | 'key'> & Partial<Pick<Change, 'type' | 'key'>>
    : never
  : never;

export interface PushedWrite extends WriteId {
  readonly changes: readonly PackedChange[];
  /** The write is rejected as `conflict` if any `saw` in it no longer holds. */
  readonly ifUnchanged?: true;
  /** The device cannot supply a file that the server has reported `missing`. If it still is, the write is rejected. */
  readonly lacksFile?: true;
}

/** Stands for a write that is too large for one request. Its `PushedWrite`, as JSON in UTF-8, is uploaded in fragments. */
export interface LargeWrite extends WriteId {
  /** The SHA-256 of those bytes, in lower-case hex. */
  readonly hash: string;
}

export interface SyncRequest {
  readonly protocol: number;
  /** Random for each request. The answer repeats it, so that an old answer from a proxy is noticed. */
  readonly nonce: string;
  readonly space: string;
  /** The version of the app. */
  readonly version: number;
  /** The device's `SyncedSchema` as JSON, so that a server can remember by its text that it has checked it. */
  readonly schema: string;
  /** The user to whom the database is bound. The server refuses the login of any other. */
  readonly user?: string;
  /** The point in the server's history that the device shows. The server checks it before it does anything else. */
  readonly cursor?: string;
  /** The server carries these out in this order. */
  readonly upload?: readonly Fragment[];
  readonly push?: PushRequest;
  readonly pull?: PullRequest;
  readonly download?: DownloadRequest;
}

/** Names some bytes by their SHA-256, in lower-case hex: those of a blob, or those of a `LargeWrite`. */
export interface UploadId {
  readonly kind: 'file' | 'write';
  readonly hash: string;
}

/** A range of a file or of a large write. Fragments may have any length, and may be sent twice. */
export interface Fragment extends UploadId {
  /** The length of the whole. */
  readonly size: number;
  readonly offset: number;
  /** In base64. With none, the fragment only asks how far the upload has come. */
  readonly bytes: string;
}

export interface DownloadRequest {
  readonly hash: string;
  readonly offset: number;
}

export interface PushRequest {
  /** The write in front of these in the outbox. Unless a receipt covers it, as after a restore, none of these is applied. */
  readonly after?: WriteId;
  readonly writes: readonly (PushedWrite | LargeWrite)[];
}

export interface PullRequest {
  /** For each writer in the outbox, the number of its first pending write. */
  readonly pending: Readonly<Record<string, number>>;
  /** Asks for every node, and not only for those stamped after the cursor. */
  readonly afresh?: true;
  /** The `next` of the page before. */
  readonly page?: string;
  /** A long poll: if there is no news, the server waits for some. */
  readonly wait?: true;
  readonly maxBytes?: number;
}

export interface SyncReply {
  readonly protocol: number;
  readonly nonce: string;
  readonly user: string;
  /** For each fragment, the offset at which its upload goes on. That is `size` once the whole is verified and stored. */
  readonly uploaded?: readonly number[];
  /** How many of the pushed writes, from the first, are now judged and on disk. */
  readonly pushed?: number;
  /** What has to be uploaded before the rest of the pushed writes can be judged. */
  readonly missing?: readonly UploadId[];
  readonly pull?: PulledPage;
  /** Some bytes from the offset on, in base64, and the length of the whole. It is null if the server has no such file. */
  readonly download?: { readonly size: number; readonly bytes: string } | null;
}

/** Each page is read from the latest state, so a later record of a node takes the place of an earlier one. */
export type PulledPage =
  | { readonly nodes: readonly NodeRecord[]; readonly next: string; readonly done: number; readonly total: number }
  /** The last page. With those before it, it gives the state at `cursor`, from which the receipts are read too. */
  | { readonly nodes: readonly NodeRecord[]; readonly cursor: string; readonly receipts: Record<string, Receipt> };

/** What the server has done with the writes of one writer. */
export interface Receipt {
  /** Every write up to this number is judged. */
  readonly number: number;
  /** Those of the writes that were asked about which were rejected, or which overwrote something. */
  readonly verdicts: readonly Verdict[];
}

export interface Verdict {
  readonly number: number;
  /** `overwrote` is for a write that was applied. Any other code is a rejection. */
  readonly code: ErrorCode | 'overwrote' | 'rejected';
  readonly message: string;
  /** With `overwrote`, changes that would put the lost values back. */
  readonly lost?: readonly SyncChange[];
}

/** The body of any answer whose status is not 200. Nothing in the request is rejected by it. */
export interface SyncRefusal {
  readonly protocol: number;
  /** It is absent if the server could not read that far. */
  readonly nonce?: string;
  readonly error: {
    readonly code: 'forbidden' | 'outdated' | 'diverged' | 'invalid-argument' | 'limit-exceeded' | 'unavailable';
    readonly message: string;
  };
}
