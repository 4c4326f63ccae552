import { GraphError } from '../base/errors.js';
import type { OpenFileOptions, OpenOptions } from './api.js';
import { checkText } from './arguments.js';

export function hasPath(options: unknown): options is { path: string } {
  return (Object(options) as { path?: unknown }).path !== undefined;
}

/** The options as an engine on files takes them, where the path is the name of the database. */
export function namedByPath({ path, ...options }: OpenFileOptions): OpenOptions {
  for (const option of ['name', 'storage', 'fallback'] as const) {
    if ((options as Partial<OpenOptions>)[option] === undefined) continue;
    throw new GraphError('invalid-argument', `With a path, open takes no ${option}: the file is the database.`);
  }
  if (!checkText(path, 'The option path')) throw new GraphError('invalid-argument', 'The option path is empty.');
  return { ...options, name: path };
}
