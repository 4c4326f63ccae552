// One engine on one browser profile, and the measurements that all suites share.
//
// A workload is `{ query, inputs, check }`: the name of one of the adapter's `queries`, the input of each run of it,
// and `check(answer, i, engine)`, which throws unless the answer to the ith input is right.

import { Browser } from './browser.mjs';
import { profiled } from './profile.mjs';
import { PACKAGE } from './site.mjs';

export const REOPENINGS = 3;

/** A first pass stops after this long, and the later passes repeat only the queries that it reached. */
const PASS_LIMIT_MS = 4000;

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
    this.passLimitMs = PASS_LIMIT_MS;
    this.browser = new Browser(measurements.site);
    this.isOurs = adapter.includes('pocketgraph');
  }

  record(row, measurement) {
    this.measurements.record(row, this.engine, measurement);
  }

  /** Adds some times to those of a row, and records their spread as the row's figure, or as the given part of it. */
  recordTimes(row, times, { part, engine = this.engine, ...more } = {}) {
    const figures = { ...spread(this.measurements.pooled(`${row} ${part}`, engine, times)), ...more };
    this.measurements.record(row, engine, part ? { [part]: figures } : figures);
  }

  /** Runs `work` on the open database in a new worker, or on a new page, which reaches it through our own worker. */
  session(work, { onPage = false, close = true, ...settings } = {}) {
    const inThread = async (thread) => {
      const entry = onPage ? PACKAGE.page : PACKAGE.inline;
      await thread.call('open', this.adapter, { entry, ...this.settings, ...settings });
      try {
        return await work(thread);
      } finally {
        if (close) await thread.call('close');
      }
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

  /** Records `load`, and `disk`, for which the browser quits. Resolves to the time of the load. */
  async load(url, { watchHeap = false } = {}) {
    let loaded;
    await this.session(async (thread) => {
      await thread.call('prepare', url);
      await thread.heap({ collect: true });
      const load = async () => (loaded = await this.time(thread, 'load', 'load'));
      if (watchHeap) this.record('loadHeap', { value: await thread.peakHeap(load) });
      else await load();
    });
    this.settings = { ...this.settings, ...loaded.settings };
    this.recordTimes('load', [loaded.time]);
    this.record('disk', { value: await this.browser.quitAndWeigh() });
    return loaded.time;
  }

  async loadAfresh(url) {
    await this.browser.dispose();
    this.browser = new Browser(this.measurements.site);
    return this.load(url);
  }

  async reopen(workload, options) {
    for (let n = 0; n < this.measurements.scaled(REOPENINGS, 2); n++) await this.reopenOnce(workload, n, options);
  }

  /** From importing the library to the answer to the nth question, in a new worker of a new page. */
  async reopenOnce(workload, n, { row = 'reopen', engine = this.engine, close = true } = {}) {
    if (!this.measurements.wants(row)) return;
    const call = [
      'reopen',
      this.adapter,
      { entry: PACKAGE.inline, ...this.settings },
      workload.query,
      workload.inputs[n],
    ];
    const measure = async (thread) => {
      const result = await (n === 1 ? this.time(thread, row, ...call) : thread.call(...call));
      if (close) await thread.call('close');
      return result;
    };
    await this.measurements.attempt(`${engine} ${row}`, async () => {
      const { time, answer } = await this.browser.withWorker(measure, { newPage: true });
      workload.check(answer, n, this.engine);
      this.recordTimes(row, [time], { engine });
    });
  }

  /** One checked pass over a workload, or with `how` as 'warm', several once it has warmed up. */
  async pass(thread, phase, { query, inputs, check }, { how = 'pass', limitMs } = {}) {
    const call = [how, query, inputs, limitMs];
    const result = await (phase ? this.time(thread, phase, ...call) : thread.call(...call));
    result.answers.forEach((answer, i) => check(answer, i, this.engine));
    return result;
  }

  /** Makes a first and a second pass. `reached` is the part of the workload that fitted in the time limit. */
  async #twoPasses(thread, phase, workload) {
    const first = await this.pass(thread, phase && `${phase}.first`, workload, { limitMs: this.passLimitMs });
    const reached = { ...workload, inputs: workload.inputs.slice(0, first.times.length) };
    return { first, reached, second: await this.pass(thread, phase && `${phase}.second`, reached) };
  }

  /** Records the first and second pass in a new worker, and with `warm` the long-warmed figure too. */
  async query(row, workload, { warm = true, engine = this.engine } = {}) {
    if (!this.measurements.wants(row)) return;
    const measure = async (thread) => {
      const { first, second, reached } = await this.#twoPasses(thread, row, workload);
      const [done, all] = [reached.inputs.length, workload.inputs.length];
      this.recordTimes(row, first.times, { engine, part: 'first', ...first.io });
      this.recordTimes(row, second.times, { engine, ...(done < all && { note: `${done} of ${all} queries` }) });
      if (!warm || done < all) return;
      const { times } = await this.pass(thread, `${row}.warm`, workload, { how: 'warm' });
      this.recordTimes(row, times, { engine, part: 'warm' });
    };
    await this.measurements.attempt(`${engine} ${row}`, () => this.session(measure));
  }

  /** For our engine only: the second pass, as the page sees it. */
  async queryFromPage(row, workload) {
    const { measurements } = this;
    if (this.engine !== 'pocketgraph' || !measurements.wants(row) || measurements.options.profile) return;
    await measurements.attempt(`${this.engine} ${row} from the page`, async () => {
      const { second } = await this.session((thread) => this.#twoPasses(thread, '', workload), { onPage: true });
      this.recordTimes(row, second.times, { part: 'page' });
    });
  }
}
