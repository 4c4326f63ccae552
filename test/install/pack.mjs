import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../../scripts/shell.mjs';

export default function pack() {
  const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-pack-'));
  run('npm', ['pack', '--loglevel=error', '--pack-destination', folder]);
  process.env.POCKETGRAPH_TARBALL = join(folder, readdirSync(folder)[0]);
  return () => rmSync(folder, { recursive: true });
}
