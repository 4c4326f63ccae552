// Decodes the values of an answer. Each is checked, since DQL or another tab may have stored another type.

import { classOf } from '../base/plain.js';
import { fromJsonText } from '../base/json-text.js';
import { parseBlobRef } from '../contract/blob.js';
import type { Data } from '../contract/service.js';
import { fromBase64 } from '../values/base64.js';
import type { Kind } from './fields.js';
import { describe, fail, isObject } from './input.js';
import type { EdgeMember, Member, ValueMember } from './model.js';
import { toStored } from './values.js';

/** Gives the value as the field's type, or undefined if it is of another. */
type Converter = (output: unknown, label: string) => unknown;

const DATE = /^\d{4}-\d\d-\d\d/;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const text: Converter = (output) => (typeof output === 'string' ? output : undefined);

const CONVERTERS: Record<Kind | 'edge', Converter> = {
  string: text,
  password: text,
  // A group's key is the uid that the edge leads to.
  edge: text,
  int: (output, label) => {
    if (Number.isSafeInteger(output)) return output;
    if (typeof output !== 'bigint') return undefined;
    return fail(label, `${output} is too large for int(). Use int64()`, 'invalid-value');
  },
  int64: (output) =>
    typeof output === 'bigint' || Number.isInteger(output) || (typeof output === 'string' && /^-?\d+$/.test(output))
      ? BigInt(output as string)
      : undefined,
  float: (output) => (typeof output === 'number' ? output : typeof output === 'bigint' ? Number(output) : undefined),
  bigfloat: (output) =>
    typeof output !== 'object' && DECIMAL.test(String(output as string)) ? String(output as string) : undefined,
  bool: (output) => (typeof output === 'boolean' ? output : undefined),
  datetime: (output) => {
    const date = typeof output === 'string' && DATE.test(output) ? new Date(output) : undefined;
    return date && !Number.isNaN(date.getTime()) ? date : undefined;
  },
  binary: (output) =>
    typeof output === 'string' ? fromBase64(output) : classOf(output) === 'Uint8Array' ? output : undefined,
  vector: (output) =>
    Array.isArray(output) && output.every((item) => typeof item === 'number') ? new Float32Array(output) : undefined,
  json: fromJsonText,
  blob: parseBlobRef,
  geo: (output) => (isObject(output) && typeof output.type === 'string' ? output : undefined),
};

export function typeMismatch({ label }: Member, declared: string, found: unknown): never {
  const advice = 'Its type was changed, or it was written without this schema';
  return fail(
    label,
    `the schema declares ${declared}, but the database holds ${describe(found)}. ${advice}`,
    'invalid-value',
  );
}

/** One value of an answer, as the field's type. */
export function fromOutput(member: Member, output: unknown): unknown {
  return CONVERTERS[member.kind](output, member.label) ?? typeMismatch(member, `${member.kind}()`, output);
}

/** Reads a field from under its key. This runs for every value of an answer, so the converter is chosen beforehand. */
export function decoderOf(member: ValueMember, key: string): (node: Data) => unknown {
  const { kind, label, isList } = member;
  if (isList) {
    return (node) => {
      const outputs = node[key] ?? [];
      if (!Array.isArray(outputs)) typeMismatch(member, 'a list', outputs);
      return outputs.map((item) => fromOutput(member, item));
    };
  }
  const convert = CONVERTERS[kind];
  return (node) => {
    const output = node[key];
    if (output === undefined) return missing(member, node);
    return convert(output, label) ?? typeMismatch(member, `${kind}()`, output);
  };
}

/** The nodes that an edge leads to. */
export function targetsIn(edge: EdgeMember, output: unknown): Data[] {
  const targets = Array.isArray(output) ? output : output === undefined || output === null ? [] : [output];
  if (targets.length && !isObject(targets[0])) typeMismatch(edge, 'an edge', output);
  if (targets.length > 1 && !edge.isList) typeMismatch(edge, 'one edge', output);
  return targets as Data[];
}

export function missingEdge({ label }: EdgeMember, node: Data): never {
  const uid = (node.uid ?? node._uid) as string;
  return fail(label, `it is required, but ${uid} has no such edge. Link one`, 'invalid-value');
}

function missing(member: ValueMember, node: Data): unknown {
  const { isRequired, fallback, label, kind } = member;
  if (fallback !== undefined) {
    // A copy for each node, since a Date or an array can be changed.
    const copy = toStored(member, fallback, label);
    return kind === 'int64' ? BigInt(copy as number) : kind === 'json' ? fromJsonText(copy) : copy;
  }
  if (!isRequired) return null;
  const uid = (node.uid ?? node._uid) as string;
  return fail(label, `it is required, but ${uid} has no value. Write one, or use default()`, 'invalid-value');
}
