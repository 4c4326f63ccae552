// Tests for built-in classes. Each frame, `node:vm` context and jsdom window is a realm with classes of its own, and
// `instanceof` recognises only those of ours.

function hasTag(value: unknown, tag: string): boolean {
  return typeof value === 'object' && Object.prototype.toString.call(value) === tag;
}

export function isDate(value: unknown): value is Date {
  return hasTag(value, '[object Date]');
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return hasTag(value, '[object Map]');
}

export function isError(value: unknown): value is Error {
  return value instanceof Error || hasTag(value, '[object Error]') || hasTag(value, '[object DOMException]');
}

export function isUint8Array(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && hasTag(value, '[object Uint8Array]');
}

export function isFloat32Array(value: unknown): value is Float32Array {
  return ArrayBuffer.isView(value) && hasTag(value, '[object Float32Array]');
}

export function isFloat64Array(value: unknown): value is Float64Array {
  return ArrayBuffer.isView(value) && hasTag(value, '[object Float64Array]');
}
