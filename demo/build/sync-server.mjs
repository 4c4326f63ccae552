import { join } from 'node:path';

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
        (starting ??= start(vite)).then(({ listener }) => listener(request, response), next);
      });
    },
    async closeBundle() {
      const started = await starting?.catch(() => undefined);
      await started?.server.close();
    },
  };
}

async function start({ config, ssrLoadModule }) {
  const { startServer } = await ssrLoadModule('/demo/tracker/server.ts');
  const { nodeListener } = await ssrLoadModule('pocketgraph/server');
  const server = await startServer({ path: join(config.cacheDir, 'tracker') }).catch((error) => {
    if (error.code !== 'storage-unavailable') throw error;
    config.logger.warn(`The tracker's server keeps its data in memory, until it stops. ${error.message}`);
    return startServer({ storage: 'memory' });
  });
  return { server, listener: nodeListener(server) };
}
