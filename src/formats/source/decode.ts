// Decodes bytes to text. This is the one place that knows about encodings.

import { concatBytes, NO_BYTES } from '../../base/bytes.js';
import { badOption } from '../check-options.js';
import { fileError } from '../errors.js';
import { startsWith, type ByteSource } from './bytes.js';
import { encodingAmbiguity } from './encodings.js';
import { countLines, toLineFeeds } from './line-ends.js';

const WESTERN = 'windows-1252';
const ADVICE = "Save it as UTF-8, or name its encoding with an option such as encoding: 'windows-1251' or 'shift_jis'.";
/** The encoding is guessed from this many bytes after the first one beyond ASCII. */
const SAMPLE_BYTES = 65_536;

/** Yields the text in pieces, without byte-order marks. No piece ends in the middle of a line end. */
export async function* decodeText(source: ByteSource, given: string | undefined): AsyncGenerator<string> {
  const start = await source.peek(512);
  const marked = markedEncoding(start);
  const label = marked ?? given;
  let decoder = label === undefined ? undefined : strictDecoder(label);
  let line = 1;
  let heldBack = '';
  let previous = NO_BYTES;
  for await (const bytes of source.rest()) {
    let text = decoder ? undefined : asciiText(bytes);
    if (text === undefined) {
      decoder ??= strictDecoder(guessEncoding(concatBytes([bytes, await source.peek(SAMPLE_BYTES)]), start, line));
      text = decodePiece(decoder, bytes, previous, line, marked !== undefined);
    }
    text = withoutMarks(heldBack + text);
    heldBack = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    text = text.slice(0, text.length - heldBack.length);
    line += countLines(toLineFeeds(text));
    previous = bytes;
    yield text;
  }
  yield heldBack;
  try {
    decoder?.decode();
  } catch {
    throw fileError(line, `the file ends in the middle of a character. It is cut short, or not ${decoder?.encoding}.`);
  }
}

/** Files that were joined have a byte-order mark at the start of each. */
function withoutMarks(text: string): string {
  return text.includes('\ufeff') ? text.replace(/([\r\n])\ufeff/g, '$1') : text;
}

function markedEncoding(start: Uint8Array): string | undefined {
  if (startsWith(start, '\xff\xfe\0\0') || startsWith(start, '\0\0\xfe\xff')) {
    throw fileError(1, 'the file is UTF-32. Save it as UTF-8.');
  }
  if (startsWith(start, '\xef\xbb\xbf')) return 'utf-8';
  if (startsWith(start, '\xff\xfe')) return 'utf-16le';
  if (startsWith(start, '\xfe\xff')) return 'utf-16be';
  // Unmarked UTF-16 shows by the zero half of its Latin letters and punctuation.
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += byte ? 0 : 1));
  if (Math.abs(zeros[0] - zeros[1]) * 8 <= start.length) return undefined;
  return zeros[0] > zeros[1] ? 'utf-16be' : 'utf-16le';
}

function strictDecoder(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw badOption('encoding', `is '${label}', which TextDecoder does not know`);
  }
}

/** ASCII reads the same in every encoding that is left to guess, so the guess can wait. */
function asciiText(bytes: Uint8Array): string | undefined {
  const text = new TextDecoder().decode(bytes);
  return text.length === bytes.length && !text.includes('\ufffd') ? text : undefined;
}

function guessEncoding(sample: Uint8Array, start: Uint8Array, line: number): string {
  const asUtf8 = decodeLoosely(sample, 'utf-8');
  const valid = asUtf8.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0;
  if (isUtf8(sample) || valid * 2 >= (asUtf8.match(/\ufffd/g)?.length ?? 0)) return 'utf-8';
  // XML declares its encoding. That counts only now, because a file that was passed as a string is UTF-8 anyway.
  const declared = /^<\?xml[^>]*encoding=["']((?!utf)[\w-]+)/i.exec(String.fromCharCode(...start))?.[1];
  if (declared) return declared;
  const western = decodeLoosely(sample, WESTERN);
  // Other code pages read as long runs of accented letters, as controls, or as symbols inside words.
  const odd = western.search(/[\x80-\x9f]|[^\p{ASCII}\s“”‘’…–—]{4}|\p{L}[¹³¼½¾±¿£¥¯¶]\p{Ll}|[ƒ‚ˆ‰‹›˜¤¦¨¬¸][^\s\d]/u);
  if (odd < 0) return WESTERN;
  const message = `the text is not UTF-8 or Windows-1252. ${ADVICE}`;
  throw fileError(line + countLines(toLineFeeds(western.slice(0, odd))), message, encodingAmbiguity(sample));
}

function isUtf8(sample: Uint8Array): boolean {
  try {
    // A sample may end inside a character, but a lone letter at the very end of a file is no such thing.
    return /[^\p{ASCII}]/u.test(strictDecoder('utf-8').decode(sample, { stream: true }));
  } catch {
    return false;
  }
}

/** Streaming also avoids the short cut by which some releases of Node read Windows-1252 as Latin-1. */
function decodeLoosely(bytes: Uint8Array, label: string): string {
  const decoder = new TextDecoder(label);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodePiece(
  decoder: TextDecoder,
  bytes: Uint8Array,
  previous: Uint8Array,
  line: number,
  isMarked: boolean,
): string {
  try {
    return decoder.decode(bytes, { stream: true });
  } catch {
    // The piece before is decoded too, since this one may begin inside a character.
    const loose = new TextDecoder(decoder.encoding);
    loose.decode(previous, { stream: true });
    const [good] = loose.decode(bytes).split('\ufffd', 1);
    // A byte-order mark overrules the option, so then there is nothing to choose.
    const ambiguity = isMarked ? undefined : encodingAmbiguity(bytes, decoder.encoding);
    throw fileError(
      line + countLines(toLineFeeds(good)),
      `the text is not valid ${decoder.encoding}. ${ADVICE}`,
      ambiguity,
    );
  }
}
