// What the subcommands share: each takes the app's schema module, and some options.

import { GraphError, messageOf } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import { isTypedSchema } from '../../typed/protocol.js';
import type { SyncServerOptions } from '../options.js';
import type { ServerAppOptions } from '../space/app.js';

type AppModule = ServerAppOptions & Pick<SyncServerOptions, 'dgraph' | 'files'>;

export interface Subcommand {
  readonly usage: string;
  run(args: string[]): Promise<void>;
}

/** Reads one file name and any of these options, each with a value. */
export function parseArguments<Name extends string>(args: string[], names: readonly Name[], usage: string) {
  const options = Object.fromEntries(names.map((name) => [name, { type: 'string' as const }]));
  try {
    const { positionals, values } = nodeModule('node:util').parseArgs({ args, options, allowPositionals: true });
    if (positionals.length !== 1) throw new Error('Give one file, which exports the schema.');
    return { file: positionals[0], options: values as Partial<Record<Name, string>> };
  } catch (error) {
    throw new GraphError('invalid-argument', `${messageOf(error)}\n\n${usage}`);
  }
}

/** Imports a module that exports one schema, under any name, and perhaps the other members of an `AppModule`. */
export async function loadApp(file: string): Promise<AppModule> {
  if (!nodeModule('node:fs').existsSync(file)) throw new GraphError('not-found', `There is no file ${file}.`);
  const url = nodeModule('node:url').pathToFileURL(file).href;
  const module = (await import(/* @vite-ignore */ url).catch((error: unknown) => {
    if ((error as { code?: unknown } | null)?.code !== 'ERR_UNKNOWN_FILE_EXTENSION') throw error;
    const advice = 'Give a JavaScript module. TypeScript needs Node 22.18 or later, or Bun.';
    throw new GraphError('unsupported', `This version of Node cannot load ${file}. ${advice}`);
  })) as Record<string, unknown>;
  // The default export may also hold them all, as the options of createSyncServer do.
  const exported = isTypedSchema(module.default) ? module : { ...(module.default as object), ...module };
  const schemas = new Set(Object.values(exported).filter(isTypedSchema));
  if (schemas.size !== 1) {
    const example = 'export const g = schema({ … })';
    throw new GraphError(
      'invalid-argument',
      `${file} must export one schema, as in "${example}", but exports ${schemas.size}.`,
    );
  }
  const { version, migrations, onWrite, dgraph, files } = exported as Partial<AppModule>;
  return { schema: [...schemas][0], version, migrations, onWrite, dgraph, files };
}
