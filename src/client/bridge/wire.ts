// The forms in which values cross between threads. JSON text crosses several times faster than a cloned object graph.

import { isError } from '../../base/built-ins.js';
import { asGraphError, GraphError, messageOf, type ErrorCode, type ImportAmbiguity } from '../../base/errors.js';
import { answerText } from '../../base/limits.js';
import { isJson } from '../../base/plain.js';
import type { Answer } from '../../contract/service.js';

/** An error as data. Cloning one would lose its class and fields, and some browsers cannot clone one at all. */
export interface ErrorData {
  name: string;
  message: string;
  stack?: string;
  code?: ErrorCode;
  line?: number;
  column?: number;
  ambiguity?: ImportAmbiguity;
  field?: string;
  value?: unknown;
  cause?: ErrorData | { primitive: unknown };
}

export type Outcome<T = unknown> = { value: T } | { error: ErrorData };

const MAX_CAUSES = 8;

export function packError(error: Error, causes = MAX_CAUSES): ErrorData {
  const { name, message, stack, cause } = error;
  const data: ErrorData = { name, message, stack };
  if (error instanceof GraphError) {
    const { code, line, column, ambiguity, field, value } = error;
    Object.assign(data, { code, line, column, ambiguity, field, value });
  }
  if (cause === undefined || causes === 0) return data;
  if (isError(cause)) return { ...data, cause: packError(cause, causes - 1) };
  return { ...data, cause: { primitive: /^(string|number|boolean)$/.test(typeof cause) ? cause : messageOf(cause) } };
}

export function unpackError({ name, message, stack, code, cause: packed, ...details }: ErrorData): Error {
  const cause = packed && ('primitive' in packed ? packed.primitive : unpackError(packed));
  const error = code
    ? new GraphError(code, message, { ...details, cause })
    : Object.assign(new Error(message, packed && { cause }), { name });
  // The worker's stack shows where the defect lies, while this one would only show the bridge.
  if (!code && stack) error.stack = stack;
  return error;
}

/** A subscription's event, with its `error` taken out because that cannot be cloned. */
export interface PackedEvent {
  rest: object;
  error?: ErrorData;
}

export function packEvent(event: object): PackedEvent {
  const { error, ...rest } = event as { error?: unknown };
  return error instanceof GraphError ? { rest, error: packError(error) } : { rest: event };
}

export function unpackEvent({ rest, error }: PackedEvent): object {
  return error ? { ...rest, error: unpackError(error) } : rest;
}

export async function outcomeOf<T>(work: () => T | Promise<T>): Promise<Outcome<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    return { error: packError(asGraphError(error)) };
  }
}

export function valueOf<T>(outcome: Outcome<T>): T {
  if ('error' in outcome) throw unpackError(outcome.error);
  return outcome.value;
}

/** A request, as JSON text when that loses nothing. */
export type Packed<T> = string | { cloned: T };

export function pack<T>(request: T): Packed<T> {
  return asJson(request) ?? { cloned: request };
}

export function asJson(request: unknown): string | undefined {
  try {
    return typeof request === 'object' && isJson(request) ? JSON.stringify(request) : undefined;
  } catch {
    // The JSON text would be longer than a string can be.
    return undefined;
  }
}

export function unpack<T>(packed: Packed<T>): T {
  return typeof packed === 'string' ? (JSON.parse(packed) as T) : packed.cloned;
}

/** Binary values cross beside the text, since copying them costs far less than any encoding. */
export type PackedAnswer = Omit<Answer, 'data'> & { data: string; binaries?: Uint8Array[] };

/**
 * In an answer with bigints or bytes, a bigint is written as MARK and its digits, and bytes as MARK, BYTES and their
 * index among the `binaries`. A string that starts with MARK gets another.
 */
const MARK = '\u0000';
const BYTES = 'b';

function mark(value: unknown, binaries: Uint8Array[]): unknown {
  if (ArrayBuffer.isView(value)) return MARK + BYTES + (binaries.push(value as Uint8Array) - 1);
  return typeof value === 'bigint' || (typeof value === 'string' && value[0] === MARK) ? MARK + value : value;
}

/** Works in place, which is several times faster than a reviver in `JSON.parse`. */
function revive(parent: Record<string, unknown>, binaries: readonly Uint8Array[]): void {
  for (const key in parent) {
    const value = parent[key];
    if (typeof value === 'object') revive(value as typeof parent, binaries);
    else if (typeof value !== 'string' || value[0] !== MARK) continue;
    else if (value[1] === BYTES) parent[key] = binaries[Number(value.slice(2))];
    else parent[key] = value[1] === MARK ? value.slice(1) : BigInt(value.slice(1));
  }
}

export function packAnswer(answer: Answer): PackedAnswer {
  if (!answer.hasBigInt && !answer.hasBytes) return { ...answer, data: answerText(answer.data) };
  const binaries: Uint8Array[] = [];
  return { ...answer, data: answerText(answer.data, (_, value) => mark(value, binaries)), binaries };
}

export function unpackAnswer({ binaries, ...answer }: PackedAnswer): Answer {
  const data = JSON.parse(answer.data) as Answer['data'];
  if (binaries) revive(data, binaries);
  return { ...answer, data };
}
