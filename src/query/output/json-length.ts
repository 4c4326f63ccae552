/** The length of a part of an answer as JSON text, not counting escapes. */
export function jsonLength(output: unknown): number {
  if (typeof output === 'string') return output.length + 2;
  if (typeof output !== 'object' || output === null) return String(output).length;
  // Bytes count as their base64, so that a limit does not depend on the option `binary`.
  if (ArrayBuffer.isView(output)) return 4 * Math.ceil(output.byteLength / 3) + 2;
  // Each element and member is followed by a comma or the closing bracket.
  let length = 1;
  if (Array.isArray(output)) for (const element of output) length += jsonLength(element) + 1;
  else for (const [key, value] of Object.entries(output)) length += memberLength(key) + jsonLength(value);
  return length;
}

/** What a member takes beside its value: the key, two quotes, a colon, and a comma or the closing brace. */
export function memberLength(key: string): number {
  return key.length + 4;
}
