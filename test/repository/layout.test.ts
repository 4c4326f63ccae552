import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import { expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/bundle.mjs';
import { ROOT } from '../../scripts/shell.mjs';

const DECLARATION = /^export (?:abstract |async )?(?:function\*?|const|let|class|interface|type|enum) (\w+)/gm;

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder) => readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => file.endsWith('.ts'));

test('no two source files export the same name', () => {
  // Each of the package's entries has its own `open`, with the same meaning.
  const entries = new Set(Object.values(ENTRIES).map(normalize));
  const declaredIn = new Map();
  for (const file of filesIn('src').map((name) => join('src', name))) {
    if (entries.has(file)) continue;
    for (const [, name] of read(file).matchAll(DECLARATION)) {
      declaredIn.set(name, (declaredIn.get(name) ?? new Set()).add(file));
    }
  }
  expect(declaredIn.get('GraphError')?.size).toBe(1);
  expect([...declaredIn].filter(([, files]) => files.size > 1)).toEqual([]);
});

test('the folders of test/unit mirror those of src', () => {
  const isMirrored = (file) => dirname(file) !== '.' && existsSync(join(ROOT, 'src', dirname(file)));
  expect(filesIn('test/unit').filter((file) => !isMirrored(file))).toEqual([]);
});

test('the architecture page lists every folder of src, and names only files that exist', () => {
  const page = read('docs/architecture.md');
  const folders = readdirSync(join(ROOT, 'src'), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(folders.map(({ name }) => name).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);

  const paths = [...page.matchAll(/`([\w-]+\/[\w/.-]+\.ts)`/g)].map(([, path]) => path);
  expect(paths.filter((path) => !existsSync(join(ROOT, 'src', path)) && !existsSync(join(ROOT, path)))).toEqual([]);
});
