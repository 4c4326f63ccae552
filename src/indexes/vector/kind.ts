// Makes a kind of index out of a method: checks each write, and keeps the header.

import { GraphError } from '../../base/errors.js';
import { formatUid } from '../../values/value.js';
import type { Change, Index, IndexKind, IndexWriter } from '../contract.js';
import { emptyHeader, readHeader, writeHeader } from './header.js';
import type { Entry, Method } from './method.js';
import { flawOf, vectorsOf } from './metric.js';
import { commonOptions, metricOf } from './options.js';
import { encode, PEAK_BYTES } from './quantization.js';
import { verify } from './verify.js';

export interface VectorKind extends IndexKind {
  readonly method: Method;
}

export function vectorKind(method: Method): VectorKind {
  return {
    name: method.name,
    aliases: method.aliases ?? [],
    type: 'float32vector',
    version: 1,
    options: { ...commonOptions(), ...method.options },
    method,
    update: (index, changes, out) => update(method, index, [...changes], out),
    verify: (index) => verify(method, index),
  };
}

async function update(method: Method, index: Index, changes: readonly Change[], out: IndexWriter): Promise<void> {
  const stored = await readHeader(index);
  const kept = changes.reduce((count, change) => count - change.before.length, stored.count);
  const base = kept ? stored : emptyHeader(index);
  const added = await checkedEntries(index, changes, base.dimensions);
  if (!kept && stored.count) {
    for (const name of method.runs) out.clear(name);
    out.clear();
    index.residents.delete(index.id);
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
  const breathe = (done = 0) => {
    progress += done;
    if (!task.due) return undefined;
    task.onProgress?.(Math.floor(Math.min(1, progress / (removed.length + added.length)) * changes.length));
    return task.pause();
  };
  writeHeader(out, { ...header, ...(await method.edit({ index, header, out, removed, added, breathe })) });
}

async function checkedEntries(index: Index, changes: readonly Change[], dimensions: number): Promise<Entry[]> {
  const { task } = index.column;
  const metric = metricOf(index);
  const entries: Entry[] = [];
  for (const { uid, after } of changes) {
    for (const vector of vectorsOf(after)) {
      const flaw = flawOf(vector, metric, dimensions);
      if (flaw) {
        const resized = dimensions && vector.length !== dimensions;
        const advice = resized ? ' To change the length, drop the predicate, declare it and write it again.' : '';
        const place = `${index.column.predicate.name}: the vector of ${formatUid(uid)}`;
        throw new GraphError('invalid-value', `${place} ${flaw}.${advice}`);
      }
      dimensions = vector.length;
      entries.push({ uid, code: encode(vector, metric) });
    }
    if (task.due) await task.pause();
  }
  return entries;
}
