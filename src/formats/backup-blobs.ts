import type { Loader } from '../bulk/loader.js';
import { BLOB_CHUNK_BYTES } from '../graph/blobs.js';

/** Joins the pieces of a backup's blobs. Small blobs wait for each other, so that they share a storage transaction. */
export class RestoredBlobs {
  /** The browser holds the bytes of a Blob, on disk if they are many, so a large file never has to fit in this heap. */
  private readonly pieces: Blob[] = [];
  private readonly complete: Blob[] = [];
  private bytes = 0;

  constructor(private readonly loader: Loader) {}

  /** An empty piece ends its blob. */
  async addPiece(piece: Uint8Array): Promise<void> {
    this.bytes += piece.length;
    if (piece.length) this.pieces.push(new Blob([piece.slice()]));
    else this.complete.push(new Blob(this.pieces.splice(0)));
    if (!piece.length && this.bytes >= BLOB_CHUNK_BYTES) await this.flush();
  }

  flush(): Promise<void> {
    this.bytes = 0;
    return this.loader.addBlobs(this.complete.splice(0));
  }
}
