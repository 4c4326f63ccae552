import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';

const SYNC_URL = '/sync';

/** A Vite plugin that runs the tracker's sync server inside the development server, and tells the page where it is. */
export function syncServer() {
  let starting;
  return {
    name: 'sync-server',
    apply: (_, { command, isPreview }) => command === 'serve' && !isPreview,
    config: () => ({ define: { 'import.meta.env.VITE_SYNC_URL': JSON.stringify(SYNC_URL) } }),
    configureServer(vite) {
      // It starts with the first request, so the atlas never waits for it.
      vite.middlewares.use(SYNC_URL, (request, response, next) => {
        (starting ??= start(vite.config)).then(({ listener }) => listener(request, response), next);
      });
    },
    async closeBundle() {
      const started = await starting?.catch(() => undefined);
      await started?.server.close();
    },
  };
}

async function start(config) {
  const { startServer, nodeListener } = await load(config, 'demo/tracker/server.ts');
  const server = await startServer({ path: join(config.cacheDir, 'tracker') }).catch((error) => {
    if (error.code !== 'storage-unavailable') throw error;
    config.logger.warn(`The tracker's server keeps its data in memory, until it stops. ${error.message}`);
    return startServer({ storage: 'memory' });
  });
  return { server, listener: nodeListener(server) };
}

/** Bundling takes a fraction of the time that Vite needs to load the engine module by module. */
async function load({ root, cacheDir, resolve }, source) {
  const file = join(cacheDir, 'tracker-server.mjs');
  const aliased = {
    name: 'alias',
    resolveId: (name) => resolve.alias.find(({ find }) => find.test?.(name))?.replacement,
  };
  await build({
    input: join(root, source),
    platform: 'node',
    plugins: [aliased],
    output: { file, codeSplitting: false },
  });
  return import(pathToFileURL(file).href);
}
