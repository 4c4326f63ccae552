// `pocketgraph move`: takes the spaces of a server's folder to Dgraph.

import { GraphError, messageOf } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import { DgraphCluster } from '../cluster/dgraph-cluster.js';
import { moveSpace } from '../cluster/move.js';
import { ServerFolder } from '../server-storage.js';
import { ServerApp } from '../space/app.js';
import { loadApp, parseArguments, type Subcommand } from './subcommand.js';

const USAGE = `Usage: pocketgraph move schema.js --path ./data --dgraph http://localhost:8080

Copies the spaces of a server's folder to Dgraph. Run again, it sends only what is new.
The module may also export dgraph, with the url and tokens, and files, the store that the servers share.`;

export const moveCommand: Subcommand = {
  usage: USAGE,
  async run(args) {
    const { file, options } = parseArguments(args, ['path', 'dgraph'], USAGE);
    const { dgraph, files, ...appOptions } = await loadApp(file);
    const { path, dgraph: url = dgraph?.url } = options;
    if (!path || !url) throw new GraphError('invalid-argument', `Give both --path and --dgraph.\n\n${USAGE}`);
    if (!nodeModule('node:fs').existsSync(path)) throw new GraphError('not-found', `There is no folder ${path}.`);
    const app = new ServerApp(appOptions);
    const folder = await ServerFolder.open(path);
    // Sending a whole space may take longer than a server would wait.
    const cluster = new DgraphCluster(app, { timeout: Infinity, ...dgraph, url }, folder, files);
    const names = await folder.spaces();
    if (!names.length) throw new GraphError('not-found', `There is no space in ${path}.`);
    let failures = 0;
    for (const name of names) {
      try {
        console.log(`${name}: sent ${await moveSpace(app, folder, cluster, name)} records.`);
      } catch (error) {
        failures++;
        console.error(`${name}: ${messageOf(error)}`);
      }
    }
    if (failures) throw new GraphError('remote', `${failures} of ${names.length} spaces were not moved.`);
    console.log(`Dgraph has all ${names.length} spaces.`);
  },
};
