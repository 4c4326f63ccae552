// One run of one suite. A suite's module exports `title`, `about`, `rows` and `run(measurements)`.
//
// A row is `{ label, unit, target }`, and the unit is milliseconds unless it says otherwise. A target is
// `{ peer, times }` for so many times as good as that peer, `{ peer, atMost }` for so many times its cost, or `{ limit }`.

import { Trial } from './trial.mjs';

export class Measurements {
  failures = [];
  /** By row, then by engine. */
  values = {};

  constructor(name, suite, site, options) {
    Object.assign(this, { name, suite, site, options });
  }

  /** A count at this run's scale. */
  scaled(count, least = 1) {
    return Math.max(Math.min(least, count), Math.round(count * this.options.scale));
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
      this.failures.push(`${what}: ${error.message.split('\n')[0]}`);
      console.error(`FAILED ${this.name} ${what}:`, error);
    }
  }

  /** Runs `work` with an engine on a browser profile of its own. `settings` go to the adapter's `open`. */
  async withEngine(engine, adapter, work, settings = {}) {
    if (this.options.engines?.includes(engine) === false) return;
    await this.attempt(engine, async () => {
      const trial = new Trial(this, engine, await this.site.adapter(adapter), settings);
      await work(trial).finally(() => trial.browser.dispose());
    });
  }

  toResult() {
    const { suite, values, failures, options } = this;
    const rows = Object.entries(suite.rows).map(([id, row]) => ({ id, unit: 'ms', ...row, values: values[id] ?? {} }));
    const date = new Date().toISOString().slice(0, 10);
    return {
      title: suite.title,
      about: suite.about,
      date,
      scale: options.scale,
      rows: rows.filter(({ id }) => this.wants(id)),
      failures,
    };
  }
}
