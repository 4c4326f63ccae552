// Vectors as bytes. Typed arrays are little-endian wherever a browser runs.

const SLAB_BYTES = 32_768;
let slab: Uint8Array | undefined;
let slabUsed = 0;

/** The position of the first element that is not a finite number, or -1. A loop is several times quicker than `every`. */
export function firstNonFinite(numbers: ArrayLike<unknown>): number {
  for (let i = 0; i < numbers.length; i++) if (!Number.isFinite(numbers[i])) return i;
  return -1;
}

/** The vector's bytes, as a view and not a copy. */
export function vectorBytes(vector: Float32Array): Uint8Array {
  return new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength);
}

/** Copies the bytes into a vector. Vectors share buffers, because making and collecting one for each costs more than a search spends on it. */
export function vectorOf(bytes: Uint8Array): Float32Array {
  if (!slab || slabUsed + bytes.length > slab.length) {
    slab = new Uint8Array(Math.max(SLAB_BYTES, bytes.length));
    slabUsed = 0;
  }
  slab.set(bytes, slabUsed);
  const vector = new Float32Array(slab.buffer, slabUsed, bytes.length / 4);
  slabUsed += bytes.length;
  return vector;
}

/** Runs `work`, and takes back the room of the vectors that it made. It must keep none of them. */
export function borrowingVectors(work: () => void): void {
  const slabBefore = slab;
  const usedBefore = slabUsed;
  work();
  slabUsed = slab === slabBefore ? usedBefore : 0;
}
