import { cpSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from '@playwright/test';
import { publint } from 'publint';
import { ROOT, run } from '../../scripts/shell.mjs';
import { BOARD, workerWith } from '../support/core-app.mjs';
import { buildRelease, RELEASES } from '../support/releases.mjs';
import { EXAMPLE, expectSuccess, test } from './app.js';

const TARBALL = process.env.POCKETGRAPH_TARBALL;
const pageWith = (script, head = '') =>
  `<!doctype html><meta charset="utf-8">${head}<script type="module" src="${script}"></script>`;

/** The engine is the only script of its size. */
function expectOneEngine(folder) {
  const scripts = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.js'));
  expect(scripts.filter((file) => statSync(join(folder, file)).size > 300_000)).toHaveLength(1);
}

for (const [version, from, source] of [
  [7, 'the tarball', TARBALL],
  [8, 'the tarball', TARBALL],
  [8, 'a git URL', `git+${pathToFileURL(ROOT)}`],
]) {
  test(`Vite ${version}, from ${from}: dev and build, also under a sub-path`, async ({ app, visit }) => {
    app.create(`${source} vite@${version}`);
    app.write({ 'index.html': pageWith('/src/index.js') });
    for (const base of ['/', '/sub/path/']) {
      await visit((await app.start(`npx vite --force --base ${base}`)) + base);
      app.run(`npx vite build --base ${base} --outDir site${base}`);
      expectOneEngine(join(app.path, 'site', base));
      await visit((await app.serve('site')) + base);
    }
  });
}

for (const [bundler, dependencies] of [
  ['Vite 7', 'vite@7'],
  ['Vite 8', 'vite@8'],
  ['webpack 5', 'webpack@5 webpack-cli'],
]) {
  test(`the core with a worker of the app's own, in ${bundler}`, async ({ app, page }) => {
    app.create(`${TARBALL} ${dependencies}`);
    cpSync(join(ROOT, 'test/fixtures/core-app'), app.path, { recursive: true });
    app.write({ 'db.worker.js': workerWith(['text', 'german']) });
    const expectBoard = async (url) => {
      await page.goto(url);
      // A development server may load the page again when it meets the worker's imports.
      await expect(async () => expect((await page.evaluate(() => outcome)).answer).toEqual(BOARD)).toPass({
        timeout: 60_000,
      });
    };
    if (bundler.startsWith('Vite')) {
      await expectBoard(await app.start('npx vite'));
      app.run('npx vite build');
    } else {
      app.run('npx webpack ./main.js --mode production');
      app.write({ 'dist/index.html': '<!doctype html><meta charset="utf-8"><script src="main.js"></script>' });
    }
    await expectBoard(await app.serve('dist'));
    expectOneEngine(join(app.path, 'dist'));
  });
}

test('webpack 5: development, production, and with its assets on another origin', async ({ app, visit }) => {
  app.create(`${TARBALL} webpack@5 webpack-cli`);
  for (const mode of ['development', 'production']) {
    app.run(`npx webpack --mode ${mode} --output-path ${mode}`);
    app.write({ [`${mode}/index.html`]: '<!doctype html><meta charset="utf-8"><script src="main.js"></script>' });
    await visit(await app.serve(mode));
  }
  expectOneEngine(join(app.path, 'production'));
  app.write({
    'site/index.html': `<!doctype html><meta charset="utf-8"><script src="${await app.serve('production')}/main.js"></script>`,
  });
  await visit(await app.serve('site'));
});

for (const bundler of ['turbopack', 'webpack']) {
  test(`Next.js with ${bundler}: dev and build, rendered on the server too`, async ({ app, visit }) => {
    app.create(`${TARBALL} next@16 react react-dom`);
    app.write({
      'app/layout.js': 'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
      'app/page.js': `'use client';
        import { useEffect } from 'react';
        import * as hooks from 'pocketgraph/react';
        import { main } from '../src/main.js';
        export default function Page() {
          useEffect(() => void (globalThis.outcome ??= main()), []);
          return Object.keys(hooks).join();
        }`,
    });
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, 'test/install/loopback-only.cjs'))}` };
    app.run(`npx next build --${bundler}`, env);
    await visit(await app.start('npx next start --hostname localhost', env));
    await visit(await app.start(`npx next dev --${bundler} --hostname localhost`, env));
  });
}

test('webpack 5: the inspector works with no React installed, and production leaves it out', async ({ app, page }) => {
  app.create(`${TARBALL} webpack@5 webpack-cli`);
  app.write({
    'index.html': pageWith('dist/main.js').replace(' type="module"', ''),
    'src/index.js': `
      import { open } from 'pocketgraph';
      const db = await open({ name: 'app' });
      if (process.env.NODE_ENV !== 'production') (await import('pocketgraph/inspector')).inspect(db, { open: true });`,
  });
  expect(existsSync(join(app.path, 'node_modules/react'))).toBe(false);
  app.run('npx webpack --mode production');
  const dist = join(app.path, 'dist');
  expect(
    readdirSync(dist).filter((file) => readFileSync(join(dist, file), 'utf8').includes('pocketgraph-inspector')),
  ).toEqual([]);

  app.run('npx webpack --mode development');
  await page.goto(await app.serve('.'));
  await expect(page.getByRole('region', { name: 'Answer' })).toContainText('dgraph.type');
});

test('a plain module script, with the package on another origin', async ({ app, visit }) => {
  app.create(TARBALL);
  const cdn = await app.serve('node_modules/pocketgraph');
  const imports = { pocketgraph: `${cdn}/dist/index.js`, 'pocketgraph/dql': `${cdn}/dist/dql.js` };
  app.write({
    'src/index.html': pageWith('index.js', `<script type="importmap">${JSON.stringify({ imports })}</script>`),
  });
  await visit(await app.serve('src'));
});

test('a strict content policy, with a self-hosted worker', async ({ app, visit }) => {
  app.create(`${TARBALL} vite@8`, "worker: '/graph-worker.js',");
  app.write({ 'index.html': pageWith('/src/index.js') });
  app.run('npx vite build');
  app.run(`node -e "fs.cpSync(require.resolve('pocketgraph/worker'), 'dist/graph-worker.js')"`);
  await visit(
    await app.serve('dist', { 'content-security-policy': "default-src 'none'; script-src 'self'; worker-src 'self'" }),
  );
});

test('Node, which then exits by itself', ({ app }) => {
  app.create(TARBALL, "storage: 'memory',");
  app.write({ 'run.js': `import './src/index.js'; console.log(JSON.stringify(await outcome));` });
  expectSuccess(JSON.parse(app.run('node run.js').trim().split('\n').at(-1)));
});

test('the tarball holds the manual and the source maps', ({ app }) => {
  app.create(TARBALL);
  const files = ['README.md', 'docs/api.md', 'dist/index.js.map', 'dist/pocketgraph/worker.js.map'];
  expect(files.filter((file) => !existsSync(join(app.path, 'node_modules/pocketgraph', file)))).toEqual([]);
});

test('with no bundler or import map, the README’s schema searches what the first release stored', async ({
  app,
  page,
}) => {
  app.create(TARBALL);
  cpSync(join(buildRelease(RELEASES[0].commit), 'dist'), join(app.path, 'released'), { recursive: true });
  app.write({ 'index.html': '<!doctype html><meta charset="utf-8">' });
  await page.goto(await app.serve('.'));
  const search = (url, body) =>
    page.evaluate(
      async ([url, body]) => {
        const { open, schema, string } = await import(url);
        const g = schema({ Note: { body: string('fulltext') } });
        const db = await open({ name: 'notes', schema: g });
        if (body) await db.mutate(g.Note.insert({ body }));
        const query = g.Note.query({ search: { bm25: 'strasse', in: 'body' }, select: { body: true } });
        return db.query(query).finally(db.close);
      },
      [url, body],
    );
  expect(await search('/released/index.js', 'Straße')).toEqual([]);
  expect(await search('/node_modules/pocketgraph/dist/index.js')).toEqual([{ body: 'Straße' }]);
});

for (const version of [5, 7]) {
  test(`TypeScript ${version} accepts the example and every declaration, with no other types installed`, ({ app }) => {
    app.create(`${TARBALL} typescript@${version}`);
    const entries = ['inline', 'dql', 'remote', 'react', 'inspector', 'core', 'core/worker', 'parts', 'server'].map(
      (entry) => `export * as ${entry.replace('/', '_')} from 'pocketgraph/${entry}';`,
    );
    app.write({ 'example.ts': EXAMPLE, 'entries.ts': entries.join('\n') });
    for (const modules of ['nodenext', 'preserve']) {
      app.run(`npx tsc --noEmit --strict --target es2022 --module ${modules} example.ts entries.ts`);
    }
  });
}

test('publint and arethetypeswrong find no fault', async () => {
  const tarball = new Uint8Array(readFileSync(TARBALL)).buffer;
  const { messages } = await publint({ pack: { tarball }, level: 'warning' });
  // publint guesses a file's format from its text, and takes a string in Papa Parse, "global.IS_PAPA_WORKER", for
  // CommonJS. The other tests here run the worker as a module.
  expect(messages.map(({ code, path }) => `${code} ${path.join(' ')}`)).toEqual([
    'FILE_INVALID_FORMAT exports ./worker',
    'FILE_INVALID_FORMAT exports ./worker.js',
  ]);
  run('attw', [TARBALL, '--profile', 'esm-only', '--no-definitely-typed']);
});

test('npm start is the only command that a fresh clone needs', async ({ app, page }) => {
  app.run(`git clone --quiet ${JSON.stringify(ROOT)} .`);
  const worker = page.waitForEvent('worker', { timeout: 300_000 });
  await page.goto(await app.start('npm start --'));
  expect((await worker).url()).toContain('workers/engine.ts');
});
