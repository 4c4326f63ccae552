// The simulator's devices and servers. Each keeps real SQLite files in a folder. A crash goes on from a copy of that
// folder, taken while the files are open and in use, and a restore goes on from an earlier copy.

import { cpSync, mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'pocketgraph';
import { createSyncServer } from 'pocketgraph/server';
import { APPS, judgeWrite, optionsOf } from './app.mjs';

class Machine {
  app = APPS[1];
  /** Identifies one run of the machine, from a start to a crash. It is undefined while the machine is down. */
  life;

  constructor(root) {
    this.root = root;
    this.folder = mkdtempSync(join(root, 'machine-'));
  }

  snapshot() {
    const folder = mkdtempSync(join(this.root, 'machine-'));
    // SQLite rebuilds its shared-memory file, as it would after a crash.
    cpSync(this.folder, folder, { recursive: true, filter: (file) => !file.endsWith('-shm') });
    return { folder, app: this.app };
  }

  /** Crashes, and starts again from the copy. */
  async restart({ folder, app } = this.snapshot()) {
    await this.stop();
    mkdirSync(folder, { recursive: true });
    Object.assign(this, { folder, app });
    await this.start();
  }
}

export class Device extends Machine {
  /** The ids of the writes that it has made, in order. */
  written = [];

  constructor(root, name, space, network) {
    super(root);
    Object.assign(this, { name, space, network });
  }

  async start() {
    const life = (this.life = {});
    const fetch = this.network.fetchFor(() => this.life !== life);
    const sync = { url: 'http://localhost/sync', space: this.space, token: () => 'token', fetch };
    this.db = await open({ path: join(this.folder, 'device.db'), ...optionsOf(this.app), sync });
    this.db.sync.status((status) => (this.status = status));
  }

  async stop() {
    this.life = undefined;
    await this.db?.close();
  }

  problems() {
    return new Promise((resolve) => {
      const stop = this.db.sync.problems((list) => {
        resolve(list);
        queueMicrotask(() => stop());
      });
    });
  }
}

export class Server extends Machine {
  /** While this is above 0, each call of the hook counts it down and throws. */
  hookFailures = 0;

  constructor(root, dgraph) {
    super(root);
    this.dgraph = dgraph;
  }

  async start() {
    const { app, dgraph } = this;
    this.server = await createSyncServer({
      ...optionsOf(app),
      path: this.folder,
      ...(dgraph && { dgraph }),
      authorize: () => ({ user: 'ada', write: true }),
      onWrite: (write) => {
        if (this.hookFailures-- > 0) throw new Error('The hook failed.');
        return judgeWrite(app, write);
      },
      onError: () => {},
    });
    this.life = {};
  }

  async stop() {
    this.life = undefined;
    await this.server?.close();
  }

  /** A reply is lost if the server has crashed meanwhile, since the copy need not hold what it acknowledges. */
  async answer(request) {
    const { life } = this;
    const response = life && (await this.server.fetch(request));
    if (!life || life !== this.life) throw new Error('The server is down.');
    return response;
  }
}
