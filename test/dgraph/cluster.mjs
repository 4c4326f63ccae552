// A Dgraph of one Zero and one Alpha, from the `dgraph` on PATH. It listens on loopback only and sends no telemetry.

import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PRIVATE = ['--bindall=false', '--telemetry', 'reports=false;sentry=false'];
const START_TIMEOUT_MS = 180_000;

export function hasDgraph() {
  return spawnSync('dgraph', ['version'], { stdio: 'ignore' }).status === 0;
}

/** Posts to an endpoint of Dgraph, and gives the `data` of its reply. */
export async function post(url, type, body, headers) {
  const response = await fetch(url, { method: 'POST', headers: { 'content-type': type, ...headers }, body });
  const { data, errors } = await response.json();
  if (errors) throw new Error(errors.map(({ message }) => message).join(' '));
  return data;
}

/** Calls `attempt` until it succeeds, as it does once the server has started. */
export async function eventually(attempt) {
  for (const deadline = Date.now() + START_TIMEOUT_MS; ; await sleep(250)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export class Cluster {
  folder = mkdtempSync(join(tmpdir(), 'pocketgraph-dgraph-'));
  /** Dgraph's five ports are 5080 to 9080 plus this. They stay below those that the system hands out. */
  #offset = randomInt(10_000, 20_000);
  #processes = new Map();
  #hasAcl;
  url = `http://127.0.0.1:${8080 + this.#offset}`;
  alphaGrpc = `127.0.0.1:${9080 + this.#offset}`;

  constructor({ acl = false } = {}) {
    this.#hasAcl = acl;
    if (acl) writeFileSync(join(this.folder, 'secret'), randomBytes(32).toString('hex'));
  }

  /** Starts whichever of the two is not running, and waits until a query is answered. */
  async start() {
    const zero = `127.0.0.1:${5080 + this.#offset}`;
    const acl = this.#hasAcl ? ['--acl', 'secret-file=secret'] : [];
    this.#spawn('zero', ['--my', zero]);
    this.#spawn('alpha', [
      '--my',
      `127.0.0.1:${7080 + this.#offset}`,
      '--zero',
      zero,
      '--cache',
      'size-mb=256',
      ...acl,
    ]);
    const ask = () => post(`${this.url}/query`, 'application/dql', '{ q(func: uid(1)) { dgraph.type } }');
    try {
      await eventually(this.#hasAcl ? () => this.logIn('groot', 'password') : ask);
    } catch (cause) {
      throw new Error(`Dgraph did not start:\n${this.log('alpha').slice(-2000)}`, { cause });
    }
    return this;
  }

  /** Gives the user's access token. */
  async logIn(userid, password) {
    return (await post(`${this.url}/login`, 'application/json', JSON.stringify({ userid, password }))).accessJWT;
  }

  log(name) {
    return readFileSync(join(this.folder, `${name}.log`), 'utf8');
  }

  /** Ends `zero` or `alpha` as a crash would. */
  async kill(name) {
    const child = this.#processes.get(name);
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  /** Copies the files while nothing runs. Resolves to a function that starts again from that copy. */
  async backUp() {
    const folders = ['p', 'w', 'zw'];
    const copy = mkdtempSync(join(this.folder, 'backup-'));
    const whileDown = async (from, to) => {
      await Promise.all([this.kill('alpha'), this.kill('zero')]);
      for (const folder of folders) rmSync(join(to, folder), { recursive: true, force: true });
      // The files have gigabytes of holes, which `cp` keeps.
      execFileSync('cp', ['-R', ...folders, to], { cwd: from });
      await this.start();
    };
    await whileDown(this.folder, copy);
    return () => whileDown(copy, this.folder);
  }

  async stop() {
    await Promise.all([this.kill('alpha'), this.kill('zero')]);
    rmSync(this.folder, { recursive: true });
  }

  #spawn(name, options) {
    if (this.#processes.has(name)) return;
    const log = openSync(join(this.folder, `${name}.log`), 'a');
    const args = [name, ...PRIVATE, '--port_offset', String(this.#offset), ...options];
    const child = spawn('dgraph', args, { cwd: this.folder, stdio: ['ignore', log, log] });
    this.#processes.set(name, child);
    child.once('exit', () => this.#processes.delete(name));
  }
}
