// Makes a kind of index out of a method: checks each write, and keeps the header.

import { GraphError } from '../../base/errors.js';
import { formatUid } from '../../values/value.js';
import type { Index, IndexKind, IndexWriter, ValueChange } from '../contract.js';
import { emptyHeader, readHeader, writeHeader } from './header.js';
import { VECTORS_PER_YIELD } from './k-means.js';
import type { AnnMethod, QuantizedVector } from './method.js';
import { vectorProblem, vectorsOf } from './metric.js';
import { commonOptions, metricOf } from './options.js';
import { PEAK_BYTES, quantize } from './quantization.js';
import { verify } from './verify.js';

export interface VectorKind extends IndexKind {
  readonly method: AnnMethod;
}

export function vectorKind(method: AnnMethod): VectorKind {
  return {
    name: method.name,
    type: 'float32vector',
    version: 1,
    options: { ...commonOptions(), ...method.options },
    method,
    update: (index, changes, out) => update(method, index, [...changes], out),
    verify: (index) => verify(method, index),
  };
}

async function update(
  method: AnnMethod,
  index: Index,
  changes: readonly ValueChange[],
  out: IndexWriter,
): Promise<void> {
  const stored = await readHeader(index);
  const kept = changes.reduce((count, change) => count - change.before.length, stored.count);
  const base = kept ? stored : emptyHeader(index);
  const added = await checkedEntries(index, changes, base.dimensions);
  if (!kept && stored.count) {
    for (const name of method.runs) out.clear(name);
    out.clear();
    index.indexCache.delete(index.id);
  }
  if (!kept && !added.length) return;

  const { task } = index.column;
  const header = {
    ...base,
    dimensions: base.dimensions || added[0].code.length - PEAK_BYTES,
    count: kept + added.length,
  };
  const removed = kept ? changes.filter((change) => change.before.length).map((change) => change.uid) : [];
  let progress = 0;
  const yieldIfNeeded = (done = 0) => {
    progress += done;
    if (!task.shouldYield) return undefined;
    task.onProgress?.(Math.floor(Math.min(1, progress / (removed.length + added.length)) * changes.length));
    return task.yield();
  };
  writeHeader(out, { ...header, ...(await method.edit({ index, header, out, removed, added, yieldIfNeeded })) });
}

async function checkedEntries(
  index: Index,
  changes: readonly ValueChange[],
  dimensions: number,
): Promise<QuantizedVector[]> {
  const { task } = index.column;
  const metric = metricOf(index);
  const entries: QuantizedVector[] = [];
  for (const { uid, after } of changes) {
    for (const vector of vectorsOf(after)) {
      const problem = vectorProblem(vector, metric, dimensions);
      if (problem) {
        const resized = dimensions && vector.length !== dimensions;
        const advice = resized ? ' To change the length, drop the predicate, declare it and write it again.' : '';
        const place = `${index.column.predicate.name}: the vector of ${formatUid(uid)}`;
        throw new GraphError('invalid-value', `${place} ${problem}.${advice}`);
      }
      dimensions = vector.length;
      entries.push({ uid, code: quantize(vector, metric) });
    }
    if (entries.length % VECTORS_PER_YIELD === 0 && task.shouldYield) await task.yield();
  }
  return entries;
}
