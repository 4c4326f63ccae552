import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { execFileSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import manifest from '../../../package.json';
import { bundle, ENTRIES, WORKER_FILE } from '../../../scripts/bundle.mjs';
import { writeDeclarations } from '../../../scripts/declarations.mjs';
import { thirdPartyNotices } from '../../../scripts/notices.mjs';
import { open } from '../../../src/inline.js';
import { VERSION } from '../../../src/client/bridge/protocol.js';
import { describeSurface } from '../../support/surface.mjs';

const dist = mkdtempSync(join(tmpdir(), 'pocketgraph-build-'));
const read = (file) => readFileSync(join(dist, file), 'utf8');
let chunks;

beforeAll(async () => {
  chunks = await bundle(dist);
  writeFileSync(join(dist, 'package.json'), '{ "type": "module" }');
});
afterAll(() => rmSync(dist, { recursive: true }));

const PAGE_FILES = ['index.js', 'errors.js'];

const gzipped = (files) => files.reduce((sum, file) => sum + gzipSync(read(file), { level: 9 }).length, 0);

function inNode(script) {
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: dist }).toString());
}

/** Goes through the stemmers, the stop words, the CSV parser and the arithmetic of bigfloats. */
async function useLibraries(open) {
  const db = await open({ name: 'a', storage: 'memory' });
  await db.alter('text: string @index(fulltext) @lang .\nbig: bigfloat .');
  const texts = {
    ar: 'في المكتبات',
    bg: 'на книги',
    da: 'og bøgerne',
    de: 'die Häuser',
    el: 'και βιβλία',
    en: 'the houses',
    es: 'las casas',
    fi: 'ja taloissa',
    fr: 'les maisons',
    hi: 'और लड़कियों',
    hu: 'a házakban',
    it: 'le case',
    nl: 'de huizen',
    no: 'og husene',
    pt: 'as casas',
    ro: 'și casele',
    ru: 'и домами',
    sv: 'och husen',
    tr: 've evlerde',
  };
  const found = [];
  for (const [lang, text] of Object.entries(texts)) {
    await db.mutate({ set: { [`text@${lang}`]: text } });
    const [stopWord, word] = text.split(' ');
    for (const asked of [stopWord, word, word.slice(0, -1), word.slice(0, -2), word.slice(0, -3)]) {
      found.push(await db.query(`{ q(func: anyoftext(text@${lang}, "${asked}")) { count(uid) } }`));
    }
  }
  await db.import('label,big\n"a, ""b""\nc",2.5\n', { format: 'csv' });
  const sums = ['ln(b)', 'exp(b)', 'sqrt(b)', 'pow(b, b)', 'logbase(b, 3)', 'floor(b)', 'b % 2', 'b / 3'];
  const fields = sums.map((sum, i) => `m${i}: math(${sum})`).join(' ');
  found.push(await db.query(`{ q(func: has(label)) { label b as big ${fields} } }`));
  await db.close();
  return found;
}

describe('the download', () => {
  test('is at most 20 KB gzipped on the page', () => {
    expect(chunks.find(({ fileName }) => fileName === 'index.js').imports).toEqual(['./errors.js']);
    expect(gzipped(PAGE_FILES)).toBeLessThanOrEqual(20_000);
  });

  test('is at most 250 KB gzipped in all', () => {
    expect(gzipped([...PAGE_FILES, WORKER_FILE])).toBeLessThanOrEqual(250_000);
  });
});

describe('the bundles', () => {
  test('name the worker once, in the one form that bundlers look for', () => {
    const page = PAGE_FILES.map(read).join('\n');
    expect(page.match(/.{20}pocketgraph\/worker\.js.{18}/g)).toEqual([
      `new Worker(new URL(\`${WORKER_FILE}\`,import.meta.url)`,
    ]);
  });

  test('have a worker that loads nothing else and compiles no text', () => {
    expect(read(WORKER_FILE).match(/(?<![.\w$])(importScripts|eval|Function)\(.{20}|import\.meta/g)).toBeNull();
    expect(chunks.flatMap(({ dynamicImports }) => dynamicImports)).toEqual([]);
  });

  test('work as the sources do, though their libraries are trimmed', async () => {
    const script = `
      import { open } from './inline.js';
      console.log(JSON.stringify(await (${useLibraries})(open)));`;
    expect(inNode(script)).toEqual(await useLibraries(open));
  });

  test('carry the version of the package', () => {
    expect(VERSION).toBe(manifest.version);
  });

  test('credit the libraries in them, and no others', () => {
    const notices = thirdPartyNotices(chunks);
    for (const library of ['comlink', 'idb', 'decimal.js']) expect(notices).toContain(`## ${library} `);
    expect(notices).not.toContain('## react ');
  });

  test('share one GraphError class', () => {
    const script = `
      import * as page from './index.js'; import * as inline from './inline.js'; import { parseQuery } from './dql.js';
      try { parseQuery('{'); } catch (error) {
        console.log(JSON.stringify([error instanceof page.GraphError, error instanceof inline.GraphError]));
      }`;
    expect(inNode(script)).toEqual([true, true]);
  });

  test('can be imported on a server, which changes no global and leaves nothing running', () => {
    const entries = Object.keys(ENTRIES).filter((entry) => entry !== 'react');
    const script = `
      const before = Reflect.ownKeys(globalThis);
      for (const entry of ${JSON.stringify(entries)}) await import('./' + entry + '.js');
      console.log(JSON.stringify(Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)).map(String)));`;
    expect(inNode(script)).toEqual([]);
  });

  test('point to the inline entry where there is no Worker', () => {
    const script = `
      import { open } from './index.js';
      await open({ name: 'a' }).catch(({ code, message }) => console.log(JSON.stringify({ code, message })));`;
    expect(inNode(script)).toEqual({ code: 'worker-failed', message: expect.stringContaining('pocketgraph/inline') });
  });
});

describe('the public surface', () => {
  let surface;
  beforeAll(() => {
    writeDeclarations(join(dist, 'types'));
    surface = describeSurface(join(dist, 'types'));
  });

  test('is as last reported (after a deliberate change: npx vitest run build.test --update)', async () => {
    await expect(surface.report).toMatchFileSnapshot('../../public-surface.txt');
  });

  test('has a doc comment on every export', () => {
    expect(surface.undocumented).toEqual([]);
  });

  test('is the same inline as with a worker', () => {
    expect(surface.namesOf('inline')).toEqual(surface.namesOf('index'));
  });
});
