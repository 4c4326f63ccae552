// The package's type declarations: the files that its entries reach, and no others.

import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { ENTRIES } from './bundle.mjs';
import { run } from './shell.mjs';

const COMMENT = /\/\*[\s\S]*?\*\//g;
const SPECIFIER = /(?:\bfrom |\bimport[ (])['"]([^'"]+)['"]/g;

/** The declaration file of a source file, relative to the folder that `writeDeclarations` fills. */
export const declarationOf = (source) => source.replace(/^src\//, '').replace(/\.[jt]s$/, '.d.ts');

export function writeDeclarations(dir) {
  const all = mkdtempSync(join(tmpdir(), 'pocketgraph-types-'));
  try {
    run('tsc', ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--rootDir', '.', '--outDir', all]);
    const reached = new Set(Object.values(ENTRIES).map(declarationOf));
    for (const file of reached) {
      const emitted = join(all, 'src', file);
      for (const [, specifier] of readFileSync(emitted, 'utf8').replace(COMMENT, '').matchAll(SPECIFIER)) {
        if (!specifier.startsWith('.')) throw new Error(`${file} needs ${specifier}, which users do not install.`);
        reached.add(join(dirname(file), specifier.replace(/\.js$/, '.d.ts')));
      }
      cpSync(emitted, join(dir, file));
    }
  } finally {
    rmSync(all, { recursive: true });
  }
}
