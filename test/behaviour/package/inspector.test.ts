import { open } from 'pocketgraph';
import { inspect } from 'pocketgraph/inspector';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildCoreApp } from '../../support/core-app.mjs';

const OPEN = `
  import { open } from 'pocketgraph/core';
  const db = await open({ name: 'app', worker: '/worker.js' });`;

async function holdsInspector(code: string, mode: 'production' | 'development') {
  vi.stubEnv('NODE_ENV', mode);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { scripts, remove } = await buildCoreApp(undefined, OPEN + code);
  onTestFinished(remove);
  return scripts.some(({ sources }) => sources.some((file) => /inspector|react|codemirror/.test(file)));
}

test.each([
  ['dynamic', `if (import.meta.env.DEV) (await import('pocketgraph/inspector')).inspect(db);`],
  ['static', `import { inspect } from 'pocketgraph/inspector'; if (import.meta.env.DEV) inspect(db);`],
])('a %s import for development leaves nothing in a production build', async (_, code) => {
  expect(await holdsInspector(code, 'production')).toBe(false);
  expect(await holdsInspector(code, 'development')).toBe(true);
});

test('where there is no page, it checks its arguments and does nothing', async () => {
  const db = await open({ name: 'app', storage: 'memory' });
  onTestFinished(db.close);
  expect(inspect(db)()).toBeUndefined();
  expect(() => inspect(undefined)).toThrow(/first argument of inspect/);
  expect(() => inspect(db, true)).toThrow(/options/);
});
