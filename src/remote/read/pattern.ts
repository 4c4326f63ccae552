// Dgraph finds the end of an upsert's query by counting braces and quotes, and does not know that it is in a pattern.

/** Matches a `\Q…\E` quotation, a pair of braces that is syntax, or one character with its backslash. */
const TOKEN = /\\Q(.*?)(?:\\E|$)|\\[pPx]\{\^?\w*\}|\{\d+(?:,\d*)?\}|\\?(.)/gsu;
/** What could end the query, a string or a line, or start a comment. */
const SYNTAX = /["#{}\n\r]/;

/** A pattern that matches the same texts, with no quote and with no brace outside a pair. */
export function escapePattern(pattern: string): string {
  return pattern.replace(TOKEN, (token, quoted?: string, character?: string) => {
    if (quoted !== undefined) return SYNTAX.test(quoted) ? quoted.replace(/[^\w\x80-\uffff]/g, hexEscape) : token;
    return character !== undefined && SYNTAX.test(character) ? hexEscape(character) : token;
  });
}

function hexEscape(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}
