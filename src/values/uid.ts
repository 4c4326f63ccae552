const UID = /^(?:0[xX][0-9a-fA-F]+|\d+)$/;

/** The number that hex or decimal text spells, which may be 0 or beyond `MAX_UID`. Undefined for any other text. */
export function parseUid(text: string): number | undefined {
  return UID.test(text) ? Number(text) : undefined;
}
