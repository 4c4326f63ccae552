// Builds and serves the package once for a run of the browser tests. Runs share neither a folder nor a port.

import installSqlite from '../../scripts/sqlite.mjs';
import buildPackage from './package-setup.mjs';
import { servePackage } from './server.mjs';

export default async function setup() {
  installSqlite();
  const removeBuild = await buildPackage();
  const server = await servePackage(process.env.POCKETGRAPH_DIST);
  process.env.POCKETGRAPH_URL = server.url;
  return async () => {
    await server.close();
    removeBuild();
  };
}
