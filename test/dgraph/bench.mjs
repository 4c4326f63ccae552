// The benchmark of sync on a cluster, on the `dgraph` on PATH. With --record it rewrites the table in docs/sync-cluster.md.
// Each client sends one small write, waits for the answer, and sends the next. Every count is checked afterwards.

import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import * as prettier from 'prettier';
import { bundle, moduleOf } from '../../scripts/bundle.mjs';
import { ROOT } from '../../scripts/shell.mjs';
import { Cluster, hasDgraph, post } from './cluster.mjs';
import { forkServer, syncSchemaOf } from '../support/sync-load/app.mjs';
import { LoadClient, median, rateOf } from '../support/sync-load/client.mjs';

const { values: options } = parseArgs({
  options: { record: { type: 'boolean' }, scale: { type: 'string', default: '1' } },
});
const CLIENTS = 50;
const ROUNDS = 3;
const ROUND_MS = 3000 * options.scale;
const LARGE_SPACE = 20_000 * options.scale;
const PAGE = join(ROOT, 'docs/sync-cluster.md');

class Bench extends LoadClient {
  #runs = 0;

  constructor(dist, g, cluster) {
    super(g);
    Object.assign(this, { dist, cluster, dgraph: { url: cluster.url } });
  }

  async withServers(count, dgraph, work, path = () => mkdtempSync(join(this.cluster.folder, 'server-'))) {
    const servers = await Promise.all(
      Array.from({ length: count }, () => forkServer(this.dist, { path: path(), dgraph })),
    );
    return work(servers).finally(() => Promise.all(servers.map(({ kill }) => kill())));
  }

  spaceNames(count) {
    const run = this.#runs++;
    return Array.from({ length: count }, (_, i) => `run-${run}-${i}`);
  }

  writesThrough(serverCount, spaceCount, dgraph) {
    const spaces = this.spaceNames(spaceCount);
    return this.withServers(serverCount, dgraph, async (servers) => {
      for (const space of spaces) await this.download(servers[0], space);
      const write = (i, number) =>
        this.push(servers[(i + number) % serverCount], spaces[i % spaceCount], `w${i}`, number);
      const { rate, total } = await rateOf(CLIENTS, ROUND_MS, write);
      let stored = 0;
      for (const space of spaces) stored += (await this.download(servers[0], space)).nodes;
      assert.equal(stored, total);
      return rate;
    });
  }

  /** A transaction for each write, with the note and its space's counter. A second writer in a space would only conflict. */
  async bareWrites(spaceCount) {
    const spaces = this.spaceNames(spaceCount);
    const { url } = this.cluster;
    await post(`${url}/alter`, 'application/dql', 'bare.space: string @index(exact) @upsert .\nbare.counter: int .');
    const write = async (i, number) => {
      const note = Object.entries({
        'dgraph.type': 'Note',
        'Note.name': `w${i} ${number}`,
        'Note.title': 'Buy tea',
        'Note.views': 1,
      });
      const upsert = `upsert { query { head as var(func: eq(bare.space, "${spaces[i]}")) } mutation { set {
        uid(head) <bare.space> "${spaces[i]}" .
        uid(head) <bare.counter> "${number}" .
        ${note.map(([predicate, value]) => `_:note <${predicate}> "${value}" .`).join('\n')}
      } } }`;
      assert.equal((await this.post(`${url}/mutate?commitNow=true`, 'application/rdf', upsert)).errors, undefined);
    };
    return (await rateOf(spaceCount, ROUND_MS, write)).rate;
  }

  /** Milliseconds until a server that has just started answers for a large space. On Dgraph its folder is empty. */
  async catchUp(dgraph) {
    const [space] = this.spaceNames(1);
    const folder = mkdtempSync(join(this.cluster.folder, 'server-'));
    const fill = ([server]) => this.fill(server, space, LARGE_SPACE);
    await this.withServers(1, dgraph, fill, () => folder);
    const firstAnswer = async ([server]) => {
      const start = performance.now();
      await this.send(server, space, {});
      const ms = performance.now() - start;
      assert.equal((await this.download(server, space)).nodes, LARGE_SPACE);
      return ms;
    };
    const times = [];
    while (times.length < ROUNDS)
      times.push(await this.withServers(1, dgraph, firstAnswer, dgraph ? undefined : () => folder));
    return median(times);
  }

  /** The longest of several times from sending a write to the answer of a long poll, on Dgraph at another server. */
  wakeUp(dgraph) {
    const [space] = this.spaceNames(1);
    return this.withServers(dgraph ? 2 : 1, dgraph, async ([writing, polled = writing]) => {
      const times = [];
      await this.push(writing, space, 'w', 1);
      for (let number = 2; number <= 11; number++) {
        const { cursor } = await this.download(polled, space);
        const poll = this.send(polled, space, { cursor, pull: { pending: {}, wait: true } });
        await sleep(100 + 30 * number);
        const start = performance.now();
        await this.push(writing, space, 'w', number);
        assert.equal((await poll).pull.nodes.length, 1);
        times.push(performance.now() - start);
      }
      return Math.max(...times);
    });
  }

  async report() {
    const { dgraph } = this;
    const rounded = (number) => Number(number.toPrecision(2)).toLocaleString('en');
    const rows = [];
    const row = async (label, unit, ...measures) => {
      const figures = [];
      for (const measure of measures) figures.push(await measure?.());
      rows.push(`| ${label} | ${figures.map((figure) => (figure ? rounded(figure) + unit : '')).join(' | ')} |`);
      console.log(rows.at(-1));
      return figures;
    };
    const both = (measure) => [() => measure(undefined), () => measure(dgraph)];
    const writes = (spaces) => [
      ...both((given) => this.writesThrough(1, spaces, given)),
      () => this.bareWrites(spaces),
    ];
    const [, grouped, bare] = await row('Writes a second, in one space', '', ...writes(1));
    await row('The same, spread over two servers', '', undefined, () => this.writesThrough(2, 1, dgraph), undefined);
    await row(`Writes a second, in ${CLIENTS} spaces`, '', ...writes(CLIENTS));
    await row(
      `A new server answers for ${rounded(LARGE_SPACE)} nodes`,
      ' ms',
      ...both((given) => this.catchUp(given)),
      undefined,
    );
    await row('A write reaches a long poll, at worst', ' ms', ...both((given) => this.wakeUp(given)), undefined);
    const [{ version }] = await (await fetch(`${dgraph.url}/health`)).json();
    return [
      '| | Without Dgraph | With Dgraph | Bare Dgraph |\n|-|-|-|-|',
      ...rows,
      `\nOne busy space is ${(grouped / bare).toFixed(1)} times as fast as a Dgraph transaction for each write. Measured on`,
      `${new Date().toISOString().slice(0, 10)} with Dgraph ${version}, on ${cpus().length} cores that the clients, the servers, one Alpha and one Zero share.`,
    ].join('\n');
  }
}

if (!hasDgraph()) throw new Error('Put `dgraph` on PATH.');
if (options.record && options.scale !== '1') throw new Error('--record takes the full scale.');
// The build lies inside the repository, so that it finds the package's dependencies.
mkdirSync(join(ROOT, 'test-results'), { recursive: true });
const dist = mkdtempSync(join(ROOT, 'test-results/dist-'));
const cluster = new Cluster();
try {
  await Promise.all([bundle(dist), cluster.start()]);
  const g = syncSchemaOf(await import(pathToFileURL(join(dist, moduleOf('inline'))).href));
  const results = await new Bench(dist, g, cluster).report();
  console.log(`\n${results}`);
  if (options.record) {
    const page = readFileSync(PAGE, 'utf8').replace(
      /(?<=<!-- results -->).*(?=<!-- end of results -->)/s,
      `\n\n${results}\n\n`,
    );
    writeFileSync(PAGE, await prettier.format(page, { ...(await prettier.resolveConfig(PAGE)), filepath: PAGE }));
  }
} finally {
  await cluster.stop();
  rmSync(dist, { recursive: true });
}
