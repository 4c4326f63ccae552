// Speaks the sync protocol with no database behind it, so that many clients cost the machine little.

import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const ROUNDS = 3;

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Writes a second: the median of some rounds, after one to warm up. `write` is given its client's number and its own. */
export async function rateOf(clients, roundMs, write) {
  let [total, isOver] = [0, false];
  const client = async (_, i) => {
    for (let number = 1; !isOver; number++, total++) await write(i, number);
  };
  const running = Promise.all(Array.from({ length: clients }, client));
  const rates = [];
  for (let round = 0; round <= ROUNDS; round++) {
    const [before, start] = [total, performance.now()];
    await Promise.race([sleep(roundMs), running]);
    if (round) rates.push((1000 * (total - before)) / (performance.now() - start));
  }
  isOver = true;
  await running;
  return { rate: median(rates), total };
}

export class LoadClient {
  agent = new Agent({ keepAlive: true });

  constructor(g) {
    this.schema = JSON.stringify(g.$sync.schema);
  }

  /** `fetch` would take much of the processor that the servers need. */
  post(url, type, body) {
    return new Promise((resolve, reject) => {
      const headers = { 'content-type': type, authorization: 'Bearer ada' };
      request(url, { method: 'POST', agent: this.agent, headers }, (response) => resolve(json(response)))
        .on('error', reject)
        .end(body);
    });
  }

  async send({ url }, space, members) {
    const body = { protocol: 1, nonce: 'n', space, version: 1, schema: this.schema, ...members };
    const reply = await this.post(url, 'application/json', JSON.stringify(body));
    assert.equal(reply.error, undefined);
    return reply;
  }

  /** Sends one write, which makes so many notes. */
  async push(server, space, writer, number, notes = 1) {
    const changes = Array.from({ length: notes }, (_, i) => [
      { op: 'create', type: 'Note', key: `${writer} ${number} ${i}` },
      { op: 'set', field: 'title', value: 'Buy tea' },
      { op: 'set', field: 'views', value: '1' },
    ]).flat();
    assert.equal((await this.send(server, space, { push: { writes: [{ writer, number, changes }] } })).pushed, 1);
  }

  /** Makes so many notes, 1,000 to a write. */
  async fill(server, space, notes) {
    for (let left = notes, number = 1; left > 0; left -= 1000) {
      await this.push(server, space, 'filler', number++, Math.min(left, 1000));
    }
  }

  async download(server, space) {
    for (let nodes = 0, page; ;) {
      const { pull } = await this.send(server, space, { pull: { pending: {}, page } });
      [nodes, page] = [nodes + pull.nodes.length, pull.next];
      if (!page) return { nodes, cursor: pull.cursor };
    }
  }
}
