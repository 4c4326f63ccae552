/** Undefined for anything but JSON text, which DQL may have stored. */
export function fromJsonText(text: unknown): unknown {
  try {
    return typeof text === 'string' ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}
