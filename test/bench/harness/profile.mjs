import { mkdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { OUT } from './install.mjs';

const SAMPLE_MICROSECONDS = 500;
const TOP = 22;

/** Runs `work` under the thread's CPU profiler, saves the profile for DevTools, and prints where the time went. */
export async function profiled({ devtools }, name, work) {
  await devtools.send('Profiler.enable');
  await devtools.send('Profiler.setSamplingInterval', { interval: SAMPLE_MICROSECONDS });
  await devtools.send('Profiler.start');
  const result = await work();
  const { profile } = await devtools.send('Profiler.stop');
  const file = join(OUT, `${name}.cpuprofile`);
  mkdirSync(OUT, { recursive: true });
  writeFileSync(file, JSON.stringify(profile));
  console.log(`\n${relative('.', file)}\n${summarize(profile)}\n`);
  return result;
}

function summarize({ nodes, samples, timeDeltas }) {
  const parents = new Map(nodes.flatMap((node) => (node.children ?? []).map((child) => [child, node.id])));
  const names = new Map(nodes.map(({ id, callFrame }) => [id, nameOf(callFrame)]));
  const self = new Map();
  const total = new Map();
  const charge = (times, name, time) => times.set(name, (times.get(name) ?? 0) + time);
  samples.forEach((id, i) => {
    const stack = new Set();
    for (let frame = id; frame; frame = parents.get(frame)) stack.add(names.get(frame));
    charge(self, names.get(id), timeDeltas[i]);
    for (const name of stack) charge(total, name, timeDeltas[i]);
  });
  const whole = timeDeltas.reduce((sum, time) => sum + time, 0);
  const share = (time) => `${((100 * time) / whole).toFixed(1)}%`.padStart(7);
  const lines = [...self]
    .sort((a, b) => b[1] - a[1])
    .slice(0, TOP)
    .map(([name, time]) => `${share(time)}${share(total.get(name))}  ${name}`);
  return [`   self  total  of ${Math.round(whole / 1000)} ms`, ...lines].join('\n');
}

function nameOf({ functionName, url, lineNumber }) {
  return `${functionName || '(anonymous)'}${url ? `  ${url.split('/').at(-1)}:${lineNumber + 1}` : ''}`;
}
