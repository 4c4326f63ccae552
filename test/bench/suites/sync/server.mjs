// Our sync server under load, from clients that only speak the protocol.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, rateOf } from '../../../support/sync-load/client.mjs';
import { spread } from '../../harness/trial.mjs';

const table = 'the server';

export const serverRows = {
  rate: { label: 'writes to one space, from 50 clients', unit: 'a second', target: { atLeast: 1000 }, table },
  smallPull: { label: 'a pull of one node from 100,000', target: { peer: 'tenth', atMost: 1.3 }, table },
  memoryOpen: { label: 'memory with 100 spaces of 1,000 nodes open', unit: 'MB', table },
  memoryIdle: { label: 'memory once they are idle, and so closed', unit: 'MB', table },
};

const CLIENTS = 50;
const PULLS = 200;
const IDLE_MS = 3000;

/** `withServer(options, work)` runs `work` on a new server. */
export async function measureServer(measurements, client, withServer) {
  const record = (row, measurement, engine = 'pocketgraph') => measurements.record(row, engine, measurement);

  const rate = async (server) => {
    const roundMs = measurements.scaled(3000, 300);
    const { rate: value, total } = await rateOf(CLIENTS, roundMs, (i, number) =>
      client.push(server, 'busy', `w${i}`, number),
    );
    assert.equal((await client.download(server, 'busy')).nodes, total);
    record('rate', { value });
  };
  const smallPull = async (server) => {
    const spaces = [];
    for (const [engine, nodes] of Object.entries({ pocketgraph: 100_000, tenth: 10_000 })) {
      await client.fill(server, engine, measurements.scaled(nodes));
      spaces.push({ engine, cursor: (await client.download(server, engine)).cursor, times: [] });
    }
    for (let number = 1; number <= PULLS; number++) {
      for (const space of spaces) {
        await client.push(server, space.engine, 'w', number);
        const start = performance.now();
        const { pull } = await client.send(server, space.engine, { cursor: space.cursor, pull: { pending: {} } });
        space.times.push(performance.now() - start);
        assert.equal(pull.nodes.length, 1);
        space.cursor = pull.cursor;
      }
    }
    for (const { engine, times } of spaces) record('smallPull', spread(times), engine);
  };
  const memory = async (server) => {
    const spaces = Array.from({ length: measurements.scaled(100, 5) }, (_, i) => `space-${i}`);
    for (const space of spaces) await client.fill(server, space, 1000);
    await Promise.all(spaces.map((space) => client.download(server, space)));
    record('memoryOpen', { value: await server.megabytes() });
    await sleep(3 * IDLE_MS);
    record('memoryIdle', {
      value: median([await server.megabytes(), await server.megabytes(), await server.megabytes()]),
    });
  };
  if (measurements.wants('rate')) await withServer({}, rate);
  if (measurements.wants('smallPull')) await withServer({}, smallPull);
  if (measurements.wants('memoryOpen')) await withServer({ limits: { idleMs: IDLE_MS } }, memory);
}
