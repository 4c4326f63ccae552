// One run of one suite. A suite's module exports `title`, `about`, `rows` and `run(measurements)`.
//
// A row is `{ label, unit, target, table, headline }`, and the unit is milliseconds unless it says otherwise. A target is
// `{ peer, times }` for so many times as good as that peer, `{ peer, atMost }` for so many times its cost, `{ limit }` or `{ atLeast }`.
// With `p95: true`, a limit is on the 95th percentile instead of the median.
// `table` is the caption of the table that shows the row, and `headline` is the row's label in the summary, if it is in it.

import { Trial } from './trial.mjs';

export class Measurements {
  failures = [];
  /** By row, then by engine. */
  values = {};
  #times = new Map();
  #start = performance.now();

  constructor(name, suite, site, options) {
    Object.assign(this, { name, suite, site, options });
  }

  /** A count at this run's scale. */
  scaled(count, least = 1) {
    return Math.max(Math.min(least, count), Math.round(count * this.options.scale));
  }

  /** How often to repeat a measurement. A profile would be overwritten by a second round. */
  rounds(count) {
    return this.options.profile ? 1 : this.scaled(count);
  }

  wants(row) {
    return this.options.only?.includes(row) ?? true;
  }

  record(row, engine, measurement) {
    const engines = (this.values[row] ??= {});
    engines[engine] = { ...engines[engine], ...measurement };
    if ('value' in measurement)
      console.log(`${this.name} ${row} ${engine}: ${Number(measurement.value.toPrecision(4))}`);
  }

  /** A failure is reported and fails the run, but lets the other measurements go on. */
  async attempt(what, work) {
    try {
      await work();
    } catch (error) {
      const failure = `${what}: ${error.message.split('\n')[0]}`;
      if (!this.failures.includes(failure)) this.failures.push(failure);
      console.error(`FAILED ${this.name} ${what}:`, error);
    }
  }

  /** All the times that have been taken for a row so far, with these. */
  pooled(row, engine, times) {
    const key = `${row} ${engine}`;
    return this.#times.set(key, (this.#times.get(key) ?? []).concat(times)).get(key);
  }

  /** Runs `work` with an engine on a browser profile of its own. `settings` go to the adapter's `open`. */
  withEngine(engine, adapter, work, settings) {
    return this.withEngines({ [engine]: adapter }, ([trial]) => work(trial), settings);
  }

  /** The same for several engines at once, given their adapters by name. */
  async withEngines(adapters, work, settings = {}) {
    const engines = Object.keys(adapters).filter((engine) => this.options.engines?.includes(engine) ?? true);
    if (engines.length === 0) return;
    await this.attempt(engines.join(' and '), async () => {
      const trials = [];
      for (const engine of engines)
        trials.push(new Trial(this, engine, await this.site.adapter(adapters[engine]), settings));
      await work(trials).finally(() => Promise.all(trials.map(({ browser }) => browser.dispose())));
    });
  }

  toResult() {
    const { suite, values, failures, options } = this;
    const rows = Object.entries(suite.rows).map(([id, row]) => ({ id, unit: 'ms', ...row, values: values[id] ?? {} }));
    const seconds = Math.round((performance.now() - this.#start) / 1000);
    const date = new Date().toISOString().slice(0, 10);
    return {
      title: suite.title,
      about: suite.about,
      date,
      seconds,
      scale: options.scale,
      rows: rows.filter(({ id }) => this.wants(id)),
      failures,
    };
  }
}
