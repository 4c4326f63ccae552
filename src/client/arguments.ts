// Checks the arguments of public calls, since callers in plain JavaScript have no compiler to do it.

import { callSafely } from '../base/async.js';
import { GraphError } from '../base/errors.js';
import { classOf, toPlain } from '../base/plain.js';
import type { ExportOptions } from '../contract/import-export.js';
import type { CallOptions, WriteOptions } from '../contract/service.js';

export function wrongArgument(place: string, expected: string, found: unknown): GraphError {
  const kind = found === undefined || found === null ? String(found) : `a value of type ${classOf(found)}`;
  return new GraphError('invalid-argument', `${place} must be ${expected}, but is ${kind}.`);
}

export function closedError(): GraphError {
  return new GraphError('closed', 'The database is closed. Call open again.');
}

export function checkText(text: string, place: string): string {
  if (typeof text !== 'string') throw wrongArgument(place, 'a string', text);
  return text;
}

export function checkFunction(callback: unknown, place: string): void {
  if (typeof callback !== 'function') throw wrongArgument(place, 'a function', callback);
}

export function checkObject(value: unknown, place: string, expected: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongArgument(place, expected, value);
}

export function signalOf(options: CallOptions | undefined): AbortSignal | undefined {
  const signal = options?.signal ?? undefined;
  if (signal === undefined || typeof signal.addEventListener === 'function') return signal;
  throw wrongArgument('signal', 'an AbortSignal', signal);
}

export function writeOptions(options: WriteOptions | undefined): WriteOptions {
  const ifUnchanged = options?.ifUnchanged ?? undefined;
  if (ifUnchanged !== undefined && typeof ifUnchanged !== 'boolean')
    throw wrongArgument('ifUnchanged', 'a boolean', ifUnchanged);
  // The log stores an empty origin as none, so no tab gets one.
  return { signal: signalOf(options), origin: checkText(options?.origin ?? '', 'origin') || undefined, ifUnchanged };
}

/** Wraps an app's callback, so that what it throws cannot disturb the engine or other listeners. */
export function safeCallback<T>(callback: (value: T) => void, place: string): (value: T) => void {
  checkFunction(callback, place);
  return (value) => callSafely(callback, value);
}

/** A copy of the options of `export`, whose callback is wrapped. */
export function exportOptions(options: ExportOptions): ExportOptions {
  const { onLoss, ...plain } = { ...options };
  return { ...toPlain(plain, 'options'), ...(onLoss !== undefined && { onLoss: safeCallback(onLoss, 'onLoss') }) };
}

/** The signal and progress callback of a long job. */
export function jobOptions<Progress>(options?: CallOptions & { onProgress?: (progress: Progress) => void }) {
  return {
    signal: signalOf(options),
    onProgress: options?.onProgress && safeCallback(options.onProgress, 'onProgress'),
  };
}
