const P1 = 0x9e3779b1;
const P2 = 0x85ebca77;
const P3 = 0xc2b2ae3d;
const P4 = 0x27d4eb2f;
const P5 = 0x165667b1;

const { imul } = Math;

function rotate(value: number, bits: number): number {
  return (value << bits) | (value >>> (32 - bits));
}

/** XXH32 of the first `length` bytes. */
export function checksum(bytes: Uint8Array, length: number, seed: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let at = 0;
  let hash = (seed + P5) | 0;
  if (length >= 16) {
    let a = (seed + P1 + P2) | 0;
    let b = (seed + P2) | 0;
    let c = seed | 0;
    let d = (seed - P1) | 0;
    for (; at + 16 <= length; at += 16) {
      // Written out, since a first query runs this in the interpreter, where each call counts.
      a = (a + imul(view.getInt32(at, true), P2)) | 0;
      b = (b + imul(view.getInt32(at + 4, true), P2)) | 0;
      c = (c + imul(view.getInt32(at + 8, true), P2)) | 0;
      d = (d + imul(view.getInt32(at + 12, true), P2)) | 0;
      a = imul((a << 13) | (a >>> 19), P1);
      b = imul((b << 13) | (b >>> 19), P1);
      c = imul((c << 13) | (c >>> 19), P1);
      d = imul((d << 13) | (d >>> 19), P1);
    }
    hash = (rotate(a, 1) + rotate(b, 7) + rotate(c, 12) + rotate(d, 18)) | 0;
  }
  hash = (hash + length) | 0;
  for (; at + 4 <= length; at += 4) hash = imul(rotate((hash + imul(view.getInt32(at, true), P3)) | 0, 17), P4);
  for (; at < length; at++) hash = imul(rotate((hash + imul(bytes[at], P5)) | 0, 11), P1);
  hash = imul(hash ^ (hash >>> 15), P2);
  hash = imul(hash ^ (hash >>> 13), P3);
  return (hash ^ (hash >>> 16)) >>> 0;
}
