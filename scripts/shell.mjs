import { spawnSync } from 'node:child_process';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Runs a command, the project's own tools included, and gives its exit status. */
export function attempt(command, args, options = {}) {
  const PATH = [join(ROOT, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: 'inherit',
    shell: process.platform === 'win32',
    ...options,
    env: { ...process.env, PATH, ...options.env },
  });
  if (error) throw error;
  return status ?? 1;
}

/** Runs a command that must succeed. It prints to stderr, because stdout may belong to `npm pack --json`. */
export function run(command, args, options = {}) {
  const status = attempt(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with status ${status}.`);
}
