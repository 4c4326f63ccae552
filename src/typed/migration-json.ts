// Fields that a migration turns into JSON, or out of it. Both are stored as text, so the engine cannot convert them.

import { fromJsonText } from '../base/json-text.js';
import { classOf } from '../base/plain.js';
import type { Data } from '../contract/service.js';
import type { Schema } from '../dql/schema-tree.js';
import { fail } from './input.js';
import type { Model } from './model.js';

/** Runs `m.each` on one field, as if the database had the schema `stored`. */
type EachValue = (stored: Schema, type: string, field: string, change: (row: Data) => unknown) => Promise<void>;

/** Text that is not JSON is given as it is, so that a step can mend it. */
export function jsonOrText(text: unknown): unknown {
  const value = fromJsonText(text);
  return value === undefined ? text : value;
}

/** Whether a stored value of any type is JSON once the engine has converted it to text. */
function isJsonAsText(value: unknown): boolean {
  if (typeof value === 'string') return fromJsonText(value) !== undefined;
  return typeof value === 'number' ? Number.isFinite(value) : !['Date', 'Uint8Array'].includes(classOf(value));
}

/** Refuses a `json()` field whose text is not JSON, and takes the quotes off the strings of a field that was one. */
export async function finishJsonFields(models: readonly Model[], stored: Schema, each: EachValue): Promise<void> {
  const wasJson = new Set(stored.predicates.filter(({ json }) => json).map(({ name }) => name));
  const asText = { ...stored, predicates: stored.predicates.map((predicate) => ({ ...predicate, json: undefined })) };
  for (const { name: type, members } of models) {
    for (const { kind, name, label, predicate } of members.values()) {
      if (kind === 'json') {
        await each(asText, type, name, ({ uid, [name]: value }) => {
          if ([value].flat().every(isJsonAsText)) return;
          const advice = `In a migration, m.each('${type}', ['${name}'], …) can give it a JSON value, such as a string.`;
          fail(label, `the value of ${uid as string} is not JSON. ${advice}`, 'invalid-schema');
        });
      } else if (kind === 'string' && wasJson.has(predicate)) {
        await each(asText, type, name, ({ [name]: text }) => {
          const value = fromJsonText(text);
          return typeof value === 'string' ? { [name]: value } : undefined;
        });
      }
    }
  }
}
