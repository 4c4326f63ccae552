// What calls of every kind share.

/** A node's id: a hex string such as `"0x2a"`. */
export type Uid = string;

/** Dgraph's `data` object. */
export type Data = Record<string, unknown>;

/** What any call that may take long accepts. */
export interface CallOptions {
  /** Stops the call with `aborted`. A write that it stops leaves nothing behind. */
  signal?: AbortSignal;
}

/** How binary values are given. */
export interface BinaryOptions {
  /** `'bytes'` gives a `Uint8Array`, which can be written back unchanged. Default `'base64'`, which is text. */
  binary?: 'base64' | 'bytes';
}
