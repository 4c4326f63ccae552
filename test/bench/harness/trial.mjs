// One engine on one browser profile, and the measurements that all suites share.
//
// A workload is `{ query, inputs, check }`: the name of one of the adapter's `queries`, the input of each run of it,
// and `check(answer, i, engine)`, which throws unless the answer to the ith input is right.

import { Browser } from './browser.mjs';
import { profiled } from './profile.mjs';

const REOPENINGS = 7;
const LOADS = 5;
const TURNS = 4;
/** A load this long evens out the machine's noise by itself. */
const SLOW_LOAD_MS = 4000;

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

  /** The whole of a plain suite. Reopening asks the questions of the first workload. */
  async loadAndQuery(url, workloads) {
    await this.loadRepeatedly(url);
    await this.reopen(Object.values(workloads)[0]);
    await this.queries(workloads);
  }

  /** Records `load`, and `disk`, for which the browser quits. Gives the time. */
  async load(url, { watchHeap = false } = {}) {
    let time;
    await this.session(async (thread) => {
      await thread.call('prepare', url);
      await thread.heap({ collect: true });
      const load = async () => (time = await this.time(thread, 'load', 'load'));
      if (watchHeap) this.record('loadHeap', { value: await thread.peakHeap(load) });
      else await load();
    });
    this.record('load', { value: time });
    this.record('disk', { value: await this.browser.quitAndWeigh() });
    return time;
  }

  /** Records the median of several loads, each into a new profile. */
  async loadRepeatedly(url) {
    const { measurements } = this;
    const times = [await this.load(url)];
    const isRepeated = times[0] < SLOW_LOAD_MS && measurements.wants('load') && !measurements.options.profile;
    while (isRepeated && times.length < measurements.scaled(LOADS)) {
      await this.browser.dispose();
      this.browser = new Browser(measurements.site);
      times.push(await this.load(url));
    }
    this.record('load', spread(times));
  }

  /** From importing the library to the first answer, in new workers. */
  async reopen(workload, engine = this.engine) {
    if (!this.measurements.wants('reopen')) return;
    const times = [];
    for (let n = 0; n < this.measurements.scaled(REOPENINGS, 2); n++) {
      const settings = { entry: '/dist/inline.js', ...this.settings };
      const call = ['reopen', this.adapter, settings, workload.query, workload.inputs[n]];
      const { time, answer } = await this.browser.withWorker((thread) =>
        n === 1 ? this.time(thread, 'reopen', ...call) : thread.call(...call),
      );
      workload.check(answer, n, this.engine);
      times.push(time);
    }
    this.measurements.record('reopen', engine, spread(times));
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

  /** Each workload in a new worker, cold and then warm; for our engine also warm as the page sees it. */
  async queries(workloads, engine = this.engine) {
    const record = (row, measurement) => this.measurements.record(row, engine, measurement);
    for (const [row, workload] of Object.entries(workloads)) {
      if (!this.measurements.wants(row)) continue;
      await this.measurements.attempt(`${engine} ${row}`, async () => {
        await this.session(async (thread) => {
          const phase = engine === this.engine ? row : `${row}.${engine}`;
          const cold = await this.pass(thread, `${phase}.cold`, workload);
          const warm = await this.pass(thread, `${phase}.warm`, workload, 'warm');
          record(row, { ...spread(warm.times), cold: { ...spread(cold.times), ...cold.io } });
        });
        if (!this.isOurs || this.measurements.options.profile) return;
        const { times } = await this.session((thread) => this.pass(thread, '', workload, 'warm'), { onPage: true });
        record(row, { page: spread(times) });
      });
    }
  }
}
