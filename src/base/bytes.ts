// The primitives that every stored layout is made of:
//
//   varint := 7 bits a byte, lowest first; the top bit says that more follow.   Up to 2^53 - 1.
//   signed := varint of 2n for n >= 0, and of -2n - 1 below.                    Up to ±2^52.
//   u32, f32, f64 := little-endian
//   utf8   := UTF-8, except that a lone surrogate takes its three-byte form, so any JS string survives (WTF-8).
//   text   := length:varint utf8{length}
//   bytes  := length:varint byte{length}

export const NO_BYTES: Uint8Array = new Uint8Array(0);

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);
const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Below these lengths a loop beats the call into the platform: for copying, decoding and encoding. */
const SHORT_COPY_BYTES = 24;
const SHORT_TEXT = 160;
const LONG_TEXT = 400;
const SURROGATE = /[\ud800-\udfff]/;

/** A growing buffer. */
export class ByteWriter {
  bytes: Uint8Array;
  length = 0;

  constructor(capacity = 64) {
    this.bytes = new Uint8Array(capacity);
  }

  /** Makes room for `count` more bytes. */
  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const grown = new Uint8Array(Math.max(this.length + count, this.bytes.length * 2));
    grown.set(this.bytes);
    this.bytes = grown;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  varint(value: number): void {
    this.reserve(8);
    for (; value > 0x7fffffff; value = Math.floor(value / 128)) this.bytes[this.length++] = (value % 128) | 128;
    this.length = putVarint(this.bytes, this.length, value);
  }

  signed(value: number): void {
    this.varint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  u32(value: number): void {
    this.reserve(4);
    const { bytes, length } = this;
    bytes[length] = value;
    bytes[length + 1] = value >>> 8;
    bytes[length + 2] = value >>> 16;
    bytes[length + 3] = value >>> 24;
    this.length = length + 4;
  }

  f32(value: number): void {
    scratch.setFloat32(0, value, true);
    this.raw(scratchBytes, 0, 4);
  }

  f64(value: number): void {
    scratch.setFloat64(0, value, true);
    this.raw(scratchBytes, 0, 8);
  }

  /** Writes bytes as they are, with no length before them. */
  raw(source: Uint8Array, from = 0, to = source.length): void {
    this.reserve(to - from);
    this.length = copyBytes(source, from, to, this.bytes, this.length);
  }

  lengthPrefixed(source: Uint8Array): void {
    this.varint(source.length);
    this.raw(source);
  }

  /** Writes text as UTF-8, with no length before it. */
  utf8(text: string): void {
    this.reserve(text.length * 3);
    const { bytes } = this;
    if (text.length > LONG_TEXT) {
      const { written } = encoder.encodeInto(text, bytes.subarray(this.length));
      if (written === text.length || !SURROGATE.test(text)) return void (this.length += written);
    }
    const start = this.length;
    let units = 0;
    for (let i = 0; i < text.length; i++) units |= bytes[start + i] = text.charCodeAt(i);
    if (units < 0x80) this.length += text.length;
    else this.beyondAscii(text);
  }

  private beyondAscii(text: string): void {
    const { bytes } = this;
    let at = this.length;
    for (let i = 0; i < text.length; i++) {
      const code = text.codePointAt(i) ?? 0;
      if (code < 0x80) bytes[at++] = code;
      else at = putWide(bytes, at, code);
      if (code > 0xffff) i++;
    }
    this.length = at;
  }

  /** The UTF-16 units from `from` on, each in its own UTF-8 form, which `utf8` in a reader takes too. */
  units(text: string, from: number): void {
    this.reserve(3 * (text.length - from));
    const { bytes } = this;
    let at = this.length;
    for (let i = from; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit < 0x80) bytes[at++] = unit;
      else at = putWide(bytes, at, unit);
    }
    this.length = at;
  }

  text(text: string): void {
    // Guess that the text is ASCII; otherwise write it again under its real length.
    const start = this.length;
    this.varint(text.length);
    const body = this.length;
    this.utf8(text);
    const size = this.length - body;
    if (size === text.length) return;
    this.length = start;
    this.varint(size);
    this.utf8(text);
  }

  /** Returns what was written. The writer must not be used afterwards. */
  take(): Uint8Array {
    const { bytes, length } = this;
    // A small result can stay in memory for long, and so gives back the room that it did not use.
    return length > Math.min(bytes.length / 2, 1_000_000) ? bytes.subarray(0, length) : this.finish();
  }

  /** A copy of exactly what was written. */
  finish(): Uint8Array<ArrayBuffer> {
    return this.bytes.slice(0, this.length);
  }
}

/** Writes a code point beyond ASCII, and returns where it ends. */
function putWide(bytes: Uint8Array, at: number, code: number): number {
  const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  bytes[at++] = (0xff80 >> following) | (code >> (6 * following));
  for (let shift = 6 * following - 6; shift >= 0; shift -= 6) bytes[at++] = 0x80 | ((code >> shift) & 63);
  return at;
}

/** Reads bytes that a checksum has already verified, so it checks no bounds. */
export class ByteReader {
  constructor(
    public bytes: Uint8Array,
    public at = 0,
    public end = bytes.length,
  ) {}

  get done(): boolean {
    return this.at >= this.end;
  }

  byte(): number {
    return this.bytes[this.at++];
  }

  varint(): number {
    let byte = this.bytes[this.at++];
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let scale = 128; byte > 127; scale *= 128) {
      byte = this.bytes[this.at++];
      value += (byte & 127) * scale;
    }
    return value;
  }

  signed(): number {
    const value = this.varint();
    return value % 2 ? -(value + 1) / 2 : value / 2;
  }

  u32(): number {
    return this.fixed(4).getUint32(0, true);
  }

  f32(): number {
    return this.fixed(4).getFloat32(0, true);
  }

  f64(): number {
    return this.fixed(8).getFloat64(0, true);
  }

  /** Returns the next bytes as a view, not a copy. */
  raw(length: number): Uint8Array {
    return this.bytes.subarray(this.at, (this.at += length));
  }

  lengthPrefixed(): Uint8Array {
    return this.raw(this.varint());
  }

  utf8(length: number): string {
    return decodeUtf8(this.bytes, this.at, (this.at += length));
  }

  text(): string {
    return this.utf8(this.varint());
  }

  private fixed(size: number): DataView {
    for (let i = 0; i < size; i++) scratchBytes[i] = this.bytes[this.at++];
    return scratch;
  }
}

/** An array of each length, for `decodeUtf8` to fill. */
const codesByLength: number[][] = [];

export function decodeUtf8(bytes: Uint8Array, from = 0, to = bytes.length): string {
  const length = to - from;
  if (length < SHORT_TEXT) {
    const units = (codesByLength[length] ??= Array.from({ length }, () => 0));
    let all = 0;
    for (let i = 0; i < length; i++) all |= units[i] = bytes[from + i];
    if (all < 0x80) return String.fromCharCode.apply(null, units);
  }
  try {
    return decoder.decode(bytes.subarray(from, to));
  } catch {
    return decodeWithSurrogates(bytes, from, to);
  }
}

function decodeWithSurrogates(bytes: Uint8Array, from: number, to: number): string {
  let text = '';
  let codes: number[] = [];
  for (let at = from; at < to;) {
    let code = bytes[at++];
    if (code >= 0x80) {
      const following = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
      code &= 63 >> following;
      for (let i = 0; i < following; i++) code = (code << 6) | (bytes[at++] & 63);
    }
    if (code > 0xffff) codes.push(0xd7c0 + (code >> 10), 0xdc00 | (code & 0x3ff));
    else codes.push(code);
    if (codes.length > 4096) {
      text += String.fromCharCode(...codes);
      codes = [];
    }
  }
  return text + String.fromCharCode(...codes);
}

/** Copies a range of bytes, and returns where the copy ends. */
export function copyBytes(source: Uint8Array, from: number, to: number, target: Uint8Array, at: number): number {
  if (to - from > SHORT_COPY_BYTES) target.set(source.subarray(from, to), at);
  else for (let i = from; i < to; i++) target[at + i - from] = source[i];
  return at + to - from;
}

/** Writes a varint of up to 32 bits where there is room for five bytes, and returns where it ends. */
export function putVarint(bytes: Uint8Array, at: number, value: number): number {
  for (; value > 127; value >>>= 7) bytes[at++] = value | 128;
  bytes[at] = value;
  return at + 1;
}

/** The bytes in the varint of a number of up to 32 bits. */
export function varintSize(value: number): number {
  return Math.ceil((32 - Math.clz32(value | 1)) / 7);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0];
  const out = new ByteWriter(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  for (const chunk of chunks) out.raw(chunk);
  return out.bytes;
}
