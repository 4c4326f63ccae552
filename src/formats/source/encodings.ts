// The encodings to offer for a file whose own is unknown, with a preview of each.

import type { ImportAmbiguity } from '../../base/errors.js';

/** In all of these a line feed is the byte 10, so a file has the same lines in each. */
const ENCODINGS = `windows-1251 windows-1250 windows-1252 windows-1253 windows-1254 windows-1255 windows-1256
  windows-1257 windows-874 koi8-r macintosh shift_jis euc-jp gbk big5 euc-kr`.split(/\s+/);
const MAX_SAMPLES = 3;
const SAMPLE_LENGTH = 80;
/** What a decoder makes of bytes that its encoding does not have: a replacement, a control or a private character. */
const UNREADABLE = /[\ufffd\x80-\x9f\p{Co}]/u;

/** Offers each encoding that can read the first lines that `tried` cannot. */
export function encodingAmbiguity(bytes: Uint8Array, tried = 'utf-8'): ImportAmbiguity | undefined {
  const lines = linesOf(bytes, tried);
  const doubtful = lines.flatMap((line, at) => (line.includes('\ufffd') ? at : [])).slice(0, MAX_SAMPLES);
  const choices = ENCODINGS.flatMap((value) => {
    const decoded = linesOf(bytes, value);
    const preview = doubtful.map((at) => excerptOf(decoded.at(at) ?? '\ufffd'));
    return preview.some((line) => UNREADABLE.test(line)) ? [] : [{ value, preview }];
  });
  if (!doubtful.length || !choices.length) return undefined;
  return { option: 'encoding', samples: doubtful.map((at) => excerptOf(lines[at])), choices };
}

function linesOf(bytes: Uint8Array, label: string): string[] {
  try {
    // The bytes may end inside a character, which a streaming decoder holds back.
    return new TextDecoder(label).decode(bytes, { stream: true }).split(/[\r\n]+/);
  } catch {
    // Some builds of Node know only a few encodings.
    return [];
  }
}

/** Cuts a long line to the place where it first goes beyond ASCII. */
function excerptOf(line: string): string {
  const start = Math.max(0, line.search(/[^\p{ASCII}]/u) - SAMPLE_LENGTH / 4);
  return line.slice(start, start + SAMPLE_LENGTH);
}
