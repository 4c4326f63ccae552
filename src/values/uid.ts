// The one grammar of a uid in text. Queries, mutations, imports and the check of a scope must all agree on it.

const UID = /^(?:0[xX][0-9a-fA-F]+|\d+)$/;

/** The number that hex or decimal text spells, which may be 0 or beyond `MAX_UID`. Undefined for any other text. */
export function parseUid(text: string): number | undefined {
  // A large write names millions of uids in our own spelling, for which a loop is several times quicker.
  if (text.length > 2 && text.length < 10 && text.charCodeAt(0) === 48 && text.charCodeAt(1) === 120) {
    let uid = 0;
    for (let i = 2; i < text.length && uid >= 0; i++) {
      const code = text.charCodeAt(i);
      uid = code >= 48 && code <= 57 ? uid * 16 + code - 48 : code >= 97 && code <= 102 ? uid * 16 + code - 87 : -1;
    }
    if (uid >= 0) return uid;
  }
  return UID.test(text) ? Number(text) : undefined;
}
