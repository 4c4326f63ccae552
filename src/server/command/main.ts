#!/usr/bin/env node
// The package's command, `pocketgraph`.

import { GraphError } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import { moveCommand } from './move.js';
import { serveCommand } from './serve.js';
import type { Subcommand } from './subcommand.js';

const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = { serve: serveCommand, move: moveCommand };

const USAGE = Object.values(SUBCOMMANDS)
  .map(({ usage }) => usage)
  .join('\n\n');

async function main([name, ...args]: string[]): Promise<void> {
  if (name === 'help' || [name, ...args].some((arg) => arg === '--help' || arg === '-h')) return console.log(USAGE);
  if (!Object.hasOwn(SUBCOMMANDS, name)) {
    throw new GraphError('invalid-argument', name === undefined ? USAGE : `There is no command "${name}".\n\n${USAGE}`);
  }
  await SUBCOMMANDS[name].run(args);
}

const process = nodeModule('node:process');
main(process.argv.slice(2)).catch((error: unknown) => {
  // Any other error comes from the app's own module, and its stack shows where.
  console.error(error instanceof GraphError ? error.message : error);
  process.exit(1);
});
