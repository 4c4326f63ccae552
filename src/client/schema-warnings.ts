import { isTypedSchema } from '../typed/protocol.js';
import type { OpenOptions } from './api.js';
import { safeCallback } from './arguments.js';

/** Passes the warnings of a typed schema to the app, or else to the console. Returns the function that does so. */
export function reportSchemaWarnings({
  schema,
  onWarning,
}: Pick<OpenOptions, 'schema' | 'onWarning'>): (warning: string) => void {
  const warn = safeCallback<string>(onWarning ?? console.warn, 'onWarning');
  if (isTypedSchema(schema)) for (const warning of schema.$warnings ?? []) warn(warning);
  return warn;
}
