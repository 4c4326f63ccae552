// Backslash escapes in strings and in `<names>`.

/** Reports a bad escape by its offset in the raw text. */
type Fail = (offset: number, expected: string) => never;

const STRING_ESCAPE =
  /(?:\\x[\da-fA-F]{2}){1,4096}(?:\\x[89abAB][\da-fA-F]){0,3}|\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8}|[^]?)/g;
const NAME_ESCAPE = /\\(?:u[\da-fA-F]{4}|U[\da-fA-F]{8})?/g;
const LETTERS = 'tbnrfv"\'\\/';
const MEANINGS = '\t\b\n\r\f\v"\'\\/';

export function unescapeString(raw: string, fail: Fail): string {
  if (!raw.includes('\\')) return raw;
  return raw.replace(STRING_ESCAPE, (escape, offset: number) => {
    const meaning = escape.length === 2 ? MEANINGS[LETTERS.indexOf(escape[1])] : decode(escape);
    return meaning ?? fail(offset, 'an escape such as \\n, \\", \\\\, \\xHH, \\uHHHH or \\UHHHHHHHH');
  });
}

export function unescapeName(raw: string, fail: Fail): string {
  if (!raw.includes('\\')) return raw;
  return raw.replace(NAME_ESCAPE, (escape, offset: number) => decode(escape) ?? fail(offset, '\\uHHHH or \\UHHHHHHHH'));
}

/** Puts a name between `<` and `>`, and escapes the characters that cannot stand there. */
export function bracket(name: string): string {
  return `<${name.replace(/[\0- <>"{}|^`\\\x7f]|\p{Cs}/gu, escapeCharacter)}>`;
}

export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function decode(escape: string): string | undefined {
  if (escape[1] === 'x') return decodeBytes(escape);
  const code = parseInt(escape.slice(2), 16);
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

/** A sequence of `\xHH` is read as UTF-8, as in Dgraph. If that fails, each byte is one character. */
function decodeBytes(escapes: string): string {
  try {
    return decodeURIComponent(escapes.replaceAll('\\x', '%'));
  } catch {
    return escapes.replace(/\\x(..)/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  }
}
