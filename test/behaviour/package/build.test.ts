import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { open } from 'pocketgraph';
import { build } from 'rolldown';
import { parseAst } from 'rolldown/parseAst';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import manifest from '../../../package.json';
import { ENTRIES, moduleOf, SELF_CONTAINED_ENTRIES, specifierOf, WORKER_FILE } from '../../../scripts/bundle.mjs';
import { thirdPartyNotices } from '../../../scripts/notices.mjs';
import { useLibraries } from '../../support/libraries.mjs';
import { declarationsFolder } from '../../support/package-setup.mjs';
import { describeSurface } from '../../support/surface.mjs';

const dist = process.env.POCKETGRAPH_DIST;
const read = (file) => readFileSync(join(dist, file), 'utf8');
const modules = () =>
  readdirSync(join(dist, 'esm'), { recursive: true }).flatMap((file) => (file.endsWith('.js') ? `esm/${file}` : []));
const importsOf = (file) => parseAst(read(file)).body.flatMap(({ source }) => source?.value ?? []);

const PAGE_FILES = ['index.js', 'errors.js'];

function inNode(script, ...flags) {
  const args = [...flags, '--input-type=module', '-e', script];
  return JSON.parse(execFileSync(process.execPath, args, { cwd: dist }).toString());
}

// The package misses its budget of 360 KB, as docs/install.md says. This ceiling keeps it from growing unnoticed.
test('the whole download is at most 520 KB gzipped, even as it ships', () => {
  const sizes = [...PAGE_FILES, WORKER_FILE].map((file) => gzipSync(read(file), { level: 9 }).length);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThanOrEqual(520_000);
});

describe('the modules for bundlers and Node', () => {
  test('are what the package exports', () => {
    for (const entry of Object.keys(ENTRIES)) {
      const subpath = specifierOf(entry).replace('pocketgraph', '.');
      expect(manifest.exports[subpath].default).toBe(`./dist/${moduleOf(entry)}`);
    }
    expect(manifest.exports['.'].node).toBe(`./dist/${moduleOf('inline')}`);
  });

  test('import every declared dependency, and nothing else', () => {
    const packages = modules().flatMap((file) => importsOf(file).map((path) => /^(@.*?\/)?[^/]+/.exec(path)[0]));
    // The other peer, the SQLite driver, is loaded only when it is needed.
    const declared = [...Object.keys(manifest.dependencies), 'react'];
    expect(new Set(packages.filter((name) => !name.startsWith('.')))).toEqual(new Set(declared));
  });

  test('give the same answers after an app has minified them', async () => {
    const folder = mkdtempSync(join(dist, 'app-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const minify = { compress: true, mangle: true, codegen: { removeWhitespace: true, asciiOnly: true } };
    const file = join(folder, 'app.js');
    await build({ input: join(dist, moduleOf('inline')), platform: 'browser', output: { file, minify } });
    const script = `
      import { open } from ${JSON.stringify(file)};
      console.log(JSON.stringify(await (${useLibraries})(open)));`;
    expect(inNode(script)).toEqual(await useLibraries(open));
  });
});

describe('the self-contained files', () => {
  test.each(Object.keys(SELF_CONTAINED_ENTRIES))('%s.js needs no import map, except for React', (entry) => {
    expect(importsOf(`${entry}.js`).filter((path) => path !== './errors.js' && path !== 'react')).toEqual([]);
  });

  test('give the same answers as the modules', async () => {
    const script = `
      import { open } from './inline.js';
      console.log(JSON.stringify(await (${useLibraries})(open)));`;
    expect(inNode(script)).toEqual(await useLibraries(open));
  });

  test('have a worker that loads nothing else and compiles no text', () => {
    const loads = /(?<![.\w$])(importScripts|eval|Function)\(.{20}|import\.meta/g;
    expect(read(WORKER_FILE).match(loads)).toBeNull();
  });

  test('credit the libraries in them, and no others', () => {
    const notices = thirdPartyNotices(dist);
    for (const library of Object.keys(manifest.dependencies)) expect(notices).toContain(`## ${library} `);
    expect(notices).toContain('## @codemirror/view ');
    expect(thirdPartyNotices(dist, [WORKER_FILE])).not.toContain('## react ');
  });
});

describe.each([
  ['modules', moduleOf],
  ['self-contained files', (entry) => `${entry}.js`],
])('the %s', (form, fileOf) => {
  test('name the worker once, in the one form that bundlers look for', () => {
    const files = form === 'modules' ? ['default-worker.js', ...modules()] : PAGE_FILES;
    expect(files.flatMap((file) => read(file).match(/.{20}pocketgraph\/worker\.js.{19}/g) ?? [])).toEqual([
      `new Worker(new URL("${WORKER_FILE}", import.meta.url)`,
    ]);
  });

  test('share one GraphError class', () => {
    const script = `
      import * as page from './index.js';
      import * as inline from './${fileOf('inline')}';
      import { parseQuery } from './${fileOf('dql')}';
      try { parseQuery('{'); } catch (error) {
        console.log(JSON.stringify([error instanceof page.GraphError, error instanceof inline.GraphError]));
      }`;
    expect(inNode(script)).toEqual([true, true]);
  });

  test('can be imported on a server, which changes no global and leaves nothing running', () => {
    const entries = Object.keys(form === 'modules' ? ENTRIES : SELF_CONTAINED_ENTRIES);
    const files = entries.flatMap((entry) => (entry === 'react' || entry === 'inspector' ? [] : fileOf(entry)));
    const script = `
      const before = Reflect.ownKeys(globalThis);
      for (const file of ${JSON.stringify(files)}) await import('./' + file);
      const added = () => Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)).map(String);
      const withoutInspector = added();
      await import('./${fileOf('inspector')}');
      console.log(JSON.stringify([withoutInspector, added()]));`;
    // The inspector's editor numbers its class names under a symbol, so that they never clash with those of an app's copy.
    expect(inNode(script)).toEqual([[], ['Symbol(ͼ)']]);
  });

  test('point to the inline entry where there is no Worker', () => {
    const script = `
      import { open } from './${fileOf('index')}';
      await open({ name: 'a' }).catch(({ code, message }) => console.log(JSON.stringify({ code, message })));`;
    expect(inNode(script)).toEqual({ code: 'worker-failed', message: expect.stringContaining('pocketgraph/inline') });
  });

  test('give stacks with our names, and with source maps our files', () => {
    const script = `
      import { open } from './${fileOf('inline')}';
      await open({ name: '' }).catch(({ stack }) => console.log(JSON.stringify(stack)));`;
    expect(inNode(script)).toMatch(/at settingsOf \(.*\n.*openEngine \(/);
    expect(inNode(script, '--enable-source-maps')).toMatch(/at settingsOf \(.*src.engine.options\.ts:\d+/);
  });
});

test('the worker keeps our names, and its source map holds our files', () => {
  expect(read(WORKER_FILE)).toMatch(/function openEngine\(.*sourceMappingURL=worker\.js\.map$/s);
  const { sources, sourcesContent } = JSON.parse(read(`${WORKER_FILE}.map`));
  const source = sourcesContent[sources.findIndex((file) => file.endsWith('src/engine/engine.ts'))];
  expect(source).toContain('export async function openEngine(');
});

test('the page and the worker greet each other with the version of the package', async () => {
  expect(read('index.js')).toContain(`VERSION = "${manifest.version}"`);
});

describe('the public surface', () => {
  let surface;
  beforeAll(() => void (surface = describeSurface(declarationsFolder())));

  test('is as last reported (after a deliberate change: npx vitest run build.test --update)', async () => {
    await expect(surface.report).toMatchFileSnapshot('../../public-surface.txt');
  });

  test('has a doc comment on every export', () => {
    expect(surface.undocumented).toEqual([]);
  });

  test('is the same inline and on the core as with the whole worker', () => {
    for (const entry of ['inline', 'core']) expect(surface.namesOf(entry)).toEqual(surface.namesOf('index'));
  });
});
