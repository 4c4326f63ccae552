import { messageOf } from '../../base/errors.js';
import { Refused } from './refusal.js';

/** The deepest part of a valid request, a facet of a change, is at 8. */
const MAX_NESTING = 16;
/** A valid request of the largest size has fewer. Each takes many times as much memory as its two brackets. */
const MAX_CONTAINERS = 400_000;

const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = new TextEncoder().encode('"\\[]{}');

/** Parses JSON in UTF-8 that came from a device, once it is known that doing so takes bounded memory. */
export function parseBoundedJson(bytes: Uint8Array): unknown {
  checkBrackets(bytes);
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new Refused('invalid-argument', `The request is not JSON in UTF-8: ${messageOf(error)}`);
  }
}

function checkBrackets(bytes: Uint8Array): void {
  let [depth, containers] = [0, 0];
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte === QUOTE) {
      for (i++; i < bytes.length && bytes[i] !== QUOTE; i++) if (bytes[i] === BACKSLASH) i++;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (++depth > MAX_NESTING)
        throw new Refused('invalid-argument', `The request nests more than ${MAX_NESTING} deep.`);
      if (++containers > MAX_CONTAINERS) {
        throw new Refused('limit-exceeded', `The request has more than ${MAX_CONTAINERS} objects and arrays.`);
      }
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
  }
}
