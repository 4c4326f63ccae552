// Times one engine, in the worker or page that this runs in. An engine's adapter exports:
//
//   open(settings)      resolves to a handle, which has `close()`
//   prepare(data)       shapes the data as the engine wants it, untimed (optional)
//   load(handle, data)  stores it, and may resolve to settings that every later `open` gets
//   queries             `{ take(input), run(handle, input), read(result) }` by name; only `run` is timed and needed
//   io(handle)          counts of storage requests (optional)

const WARM_UP_MS = 300;
const TIMED_MS = 100;

let adapter;
let handle;
let data;

export async function open(url, settings) {
  if (!crossOriginIsolated) throw new Error('The page is not isolated, so its clock is too coarse.');
  adapter = await import(url);
  handle = await adapter.open(settings);
}

export async function close() {
  await handle?.close();
  handle = undefined;
}

export async function prepare(url) {
  const response = await fetch(url);
  const parsed = await (url.endsWith('.json')
    ? response.json()
    : url.endsWith('.rdf')
      ? response
      : response.arrayBuffer());
  data = adapter.prepare ? adapter.prepare(parsed, handle) : parsed;
}

/** Closing counts, so that no work is left for later. */
export async function load() {
  const start = performance.now();
  const settings = await adapter.load(handle, data);
  await close();
  return { time: performance.now() - start, settings };
}

/** Times importing the library, opening the database and one query. The database stays open. */
export async function reopen(url, settings, query, input) {
  const start = performance.now();
  await open(url, settings);
  const result = await adapter.queries[query].run(handle, take(query, input));
  const time = performance.now() - start;
  return { time, answer: read(query, result) };
}

/** Runs a query and ends the worker at once, as a reload would. The outcome goes to the page as a message. */
export function runAndExit(query, input) {
  const exit = (outcome) => {
    postMessage(outcome);
    self.close();
  };
  adapter.queries[query].run(handle, take(query, input)).then(
    (answer) => exit({ answer }),
    (error) => exit({ error: error.message }),
  );
}

function take(query, input) {
  return adapter.queries[query].take?.(input) ?? input;
}

function read(query, result) {
  const { read: convert } = adapter.queries[query];
  return convert ? convert(result) : result;
}

async function timeEach(query, inputs, onResult, limitMs = Infinity) {
  const { run } = adapter.queries[query];
  const times = [];
  let total = 0;
  for (const input of inputs.map((given) => take(query, given))) {
    const start = performance.now();
    let result = run(handle, input);
    if (result instanceof Promise) result = await result;
    times.push(performance.now() - start);
    onResult?.(result);
    total += times.at(-1);
    if (total > limitMs) break;
  }
  return times;
}

async function timeAndRead(query, inputs, limitMs) {
  const answers = [];
  const times = await timeEach(query, inputs, (result) => answers.push(read(query, result)), limitMs);
  return { times, answers };
}

/** Runs the query once for each input, or for as many of them as start within `limitMs`. */
export async function pass(query, inputs, limitMs) {
  const before = await adapter.io?.(handle);
  const result = await timeAndRead(query, inputs, limitMs ?? Infinity);
  const after = await adapter.io?.(handle);
  const perQuery = (name) => (after[name] - before[name]) / result.times.length;
  return { ...result, io: after && { requests: perQuery('reads'), bytes: perQuery('bytesRead') } };
}

/** The answers come from the warm-up's last pass, since keeping them would disturb the timed ones. */
export async function warm(query, inputs) {
  let start = performance.now();
  let checked;
  do checked = await timeAndRead(query, inputs);
  while (performance.now() - start < WARM_UP_MS);
  start = performance.now();
  const times = [];
  do times.push(await timeEach(query, inputs));
  while (performance.now() - start < TIMED_MS);
  return { times: times.flat(), answers: checked.answers };
}

/** The time until all of the inputs, issued at once, are done. */
export async function together(query, inputs) {
  const taken = inputs.map((given) => take(query, given));
  const start = performance.now();
  await Promise.all(taken.map(async (input) => adapter.queries[query].run(handle, input)));
  return performance.now() - start;
}

/** The longest that a timer had to wait while a query ran, which no task can have exceeded. */
export async function longestTask(query, input) {
  const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
  let running = true;
  const watch = async () => {
    let longest = 0;
    while (running) {
      const start = performance.now();
      await tick();
      longest = Math.max(longest, performance.now() - start);
    }
    return longest;
  };
  const watching = watch();
  const start = performance.now();
  const result = await adapter.queries[query].run(handle, input).finally(() => (running = false));
  const time = performance.now() - start;
  return { time, longest: await watching, answer: read(query, result) };
}
