import { GraphError } from './errors.js';

/** Bounds on one request. Past any of them it fails with `limit-exceeded`. */
export interface Limits {
  /** Nesting of selections, filters, math, JSON objects and answers. At most 500. */
  depth: number;
  /** Characters in the text of a query. */
  querySize: number;
  /** Bytes in one stored value. */
  valueSize: number;
  /** Nodes in one answer. */
  resultSize: number;
  /** Bytes in one answer as JSON text. Each UTF-16 code unit counts as one, and escapes are not counted. */
  resultBytes: number;
  /** Edges that one query may follow. */
  traversal: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  depth: 200,
  querySize: 8_000_000,
  valueSize: 32_000_000,
  resultSize: 2_000_000,
  // An answer travels as one string, and V8 has none longer than this.
  resultBytes: 2 ** 29 - 24,
  traversal: 50_000_000,
};

/** Every engine's call stack, and its structured clone, survive this much nesting. */
export const MAX_DEPTH = 500;

/** `what` completes a sentence's start, such as "The query nests too deeply". */
export function limitError(limits: Limits, name: keyof Limits, what: string): GraphError {
  const advice = `Ask for less, or raise it with open({ limits: { ${name} } }).`;
  return new GraphError('limit-exceeded', `${what}: the ${name} limit is ${limits[name]}. ${advice}`);
}

/** An answer as JSON text. Escapes can make that too long for a string, although the answer is within `resultBytes`. */
export function answerText(data: unknown, replacer?: (key: string, value: unknown) => unknown): string {
  try {
    return JSON.stringify(data, replacer);
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new GraphError('limit-exceeded', 'The answer is too long for one string. Ask for less.', { cause });
  }
}
