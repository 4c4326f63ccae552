// One engine on one browser profile, and the measurements that all suites share.
//
// A workload is `{ query, inputs, check }`: the name of one of the adapter's `queries`, the input of each run of it,
// and `check(answer, i, engine)`, which throws unless the answer to the ith input is right.

import { Browser } from './browser.mjs';
import { profiled } from './profile.mjs';

export const REOPENINGS = 9;
const TURNS = 4;

/** The step of an isolated page's clock, in milliseconds. */
const TICK = 0.005;

/** The quickest queries take only a few ticks, so a percentile is placed within the tick that its ties share. */
function percentile(ticks, share) {
  const rank = ticks.length * share;
  const tick = ticks[Math.floor(rank)];
  const first = ticks.indexOf(tick);
  return Math.max(0, tick - 0.5 + (rank - first) / (ticks.lastIndexOf(tick) + 1 - first)) * TICK;
}

export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;

export function spread(times) {
  const ticks = times.map((time) => Math.round(time / TICK)).sort((a, b) => a - b);
  return {
    value: percentile(ticks, 0.5),
    p95: times.length > 1 ? percentile(ticks, 0.95) : undefined,
    mean: mean(times),
  };
}

export class Trial {
  constructor(measurements, engine, adapter, settings) {
    Object.assign(this, { measurements, engine, adapter, settings });
    this.browser = new Browser(measurements.site);
    this.isOurs = adapter.includes('pocketgraph');
  }

  record(row, measurement) {
    this.measurements.record(row, this.engine, measurement);
  }

  /** Runs `work` on the open database in a new worker, or on a new page, which reaches it through our own worker. */
  session(work, { onPage = false, ...settings } = {}) {
    const inThread = async (thread) => {
      const entry = onPage ? '/dist/index.js' : '/dist/inline.js';
      await thread.call('open', this.adapter, { entry, ...this.settings, ...settings });
      const result = await work(thread);
      await thread.call('close');
      return result;
    };
    return onPage ? this.browser.withPage(inThread) : this.browser.withWorker(inThread);
  }

  /** Calls the timing code, under the profiler if that was asked for. */
  time(thread, phase, ...call) {
    const { name, options } = this.measurements;
    const work = () => thread.call(...call);
    const wanted = options.profile && this.isOurs && this.measurements.wants(phase.split('.')[0]);
    return wanted ? profiled(thread, `${name}.${this.engine}.${phase}`, work) : work();
  }

  /** Records `load`, and `disk`, for which the browser quits. */
  async load(url, { watchHeap = false } = {}) {
    let time;
    await this.session(async (thread) => {
      await thread.call('prepare', url);
      await thread.heap({ collect: true });
      const load = async () => (time = await this.time(thread, 'load', 'load'));
      if (watchHeap) this.record('loadHeap', { value: await thread.peakHeap(load) });
      else await load();
    });
    this.record('load', spread(this.measurements.pooled('load', this.engine, [time])));
    this.record('disk', { value: await this.browser.quitAndWeigh() });
  }

  async loadAfresh(url) {
    await this.browser.dispose();
    this.browser = new Browser(this.measurements.site);
    await this.load(url);
  }

  async reopen(workload, engine = this.engine) {
    for (let n = 0; n < this.measurements.scaled(REOPENINGS, 2); n++) await this.reopenOnce(workload, n, engine);
  }

  /** From importing the library to the answer to the nth question, in a new worker. */
  async reopenOnce(workload, n, engine = this.engine) {
    const { measurements } = this;
    if (!measurements.wants('reopen')) return;
    const settings = { entry: '/dist/inline.js', ...this.settings };
    const call = ['reopen', this.adapter, settings, workload.query, workload.inputs[n]];
    const { time, answer } = await this.browser.withWorker((thread) =>
      n === 1 ? this.time(thread, 'reopen', ...call) : thread.call(...call),
    );
    workload.check(answer, n, this.engine);
    measurements.record('reopen', engine, spread(measurements.pooled('reopen', engine, [time])));
  }

  /** One checked pass over a workload, or with `how` as 'warm', several once it has warmed up. */
  async pass(thread, phase, { query, inputs, check }, how = 'pass') {
    const result = await (phase ? this.time(thread, phase, how, query, inputs) : thread.call(how, query, inputs));
    result.answers.forEach((answer, i) => check(answer, i, this.engine));
    return result;
  }

  /** Records the warm figures of workloads that are close in cost, by engine. They take turns in one worker. */
  async inTurns(row, workloads) {
    if (!this.measurements.wants(row)) return;
    const times = Object.fromEntries(Object.keys(workloads).map((engine) => [engine, []]));
    await this.session(async (thread) => {
      for (let turn = 0; turn < this.measurements.scaled(TURNS); turn++) {
        for (const [engine, workload] of Object.entries(workloads)) {
          times[engine].push((await this.pass(thread, '', workload, 'warm')).times);
        }
      }
    });
    for (const [engine, own] of Object.entries(times)) this.measurements.record(row, engine, spread(own.flat()));
  }

  async queries(workloads, engine = this.engine) {
    for (const [row, workload] of Object.entries(workloads)) {
      await this.query(row, workload, engine);
      await this.queryFromPage(row, workload, engine);
    }
  }

  /** In a new worker, cold and then warm. */
  async query(row, workload, engine = this.engine) {
    const { measurements } = this;
    if (!measurements.wants(row)) return;
    const measure = async (thread) => {
      const phase = engine === this.engine ? row : `${row}.${engine}`;
      const cold = await this.pass(thread, `${phase}.cold`, workload);
      const warm = await this.pass(thread, `${phase}.warm`, workload, 'warm');
      measurements.record(row, engine, {
        ...spread(measurements.pooled(row, engine, warm.times)),
        cold: { ...spread(measurements.pooled(`${row}.cold`, engine, cold.times)), ...cold.io },
      });
    };
    await measurements.attempt(`${engine} ${row}`, () => this.session(measure));
  }

  /** For our engine only: warm, as the page sees it. */
  async queryFromPage(row, workload, engine = this.engine) {
    const { measurements } = this;
    if (!this.isOurs || !measurements.wants(row) || measurements.options.profile) return;
    await measurements.attempt(`${engine} ${row}`, async () => {
      const { times } = await this.session((thread) => this.pass(thread, '', workload, 'warm'), { onPage: true });
      measurements.record(row, engine, { page: spread(times) });
    });
  }
}
