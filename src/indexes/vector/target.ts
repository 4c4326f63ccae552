// Reads a vector function's target: the vector that it compares the nodes with.

import { isFloat32Array } from '../../base/built-ins.js';
import { GraphError, withLocation } from '../../base/errors.js';
import { VectorLiteral } from '../../dql/vector-literal.js';
import { convert, fromText } from '../../values/convert.js';
import { formatUid, type Value } from '../../values/value.js';
import type { Column, Index, SearchArgument } from '../contract.js';
import type { Measure } from './exact.js';
import { readHeader, type VectorHeader } from './header.js';
import { distanceFrom, vectorProblem, vectorsOf } from './metric.js';
import { metricOf } from './options.js';

export interface VectorTarget {
  readonly vector: Float32Array;
  readonly measure: Measure;
  readonly indexed: { readonly index: Index; readonly header: VectorHeader } | undefined;
}

export function vectorIndexOf(column: Column): Index | undefined {
  return column.index('hnsw') ?? column.index('partitioned');
}

/** Undefined when the argument is an empty variable, or a node without a vector. `place` starts each error. */
export async function readTarget(
  place: string,
  column: Column,
  argument: SearchArgument,
): Promise<VectorTarget | undefined> {
  const vectors = await vectorsIn(place, column, argument);
  const [vector] = vectors;
  if (!vector) return undefined;
  if (vectors.some((other) => other !== vector && other.join() !== vector.join())) {
    throw new GraphError('invalid-query', `${place}: the target holds ${vectors.length} vectors; give it one.`);
  }
  const index = vectorIndexOf(column);
  const indexed = index && { index, header: await readHeader(index) };
  const problem = vectorProblem(vector, metricOf(index), indexed?.header.dimensions ?? 0);
  if (problem) throw new GraphError('invalid-value', `${place}: the target ${problem}.`);

  const distanceTo = distanceFrom(vector, metricOf(index));
  const measure: Measure = (values, uid) => {
    let least: number | undefined;
    for (const { type, value } of values) {
      if (type !== 'float32vector' || !value.length) continue;
      if (value.length !== vector.length) {
        const lengths = `has ${value.length} dimensions, but the target has ${vector.length}`;
        throw new GraphError('invalid-value', `${place}: the vector of ${formatUid(uid)} ${lengths}.`);
      }
      least = Math.min(least ?? Infinity, distanceTo(value));
    }
    return least;
  };
  return { vector, measure, indexed };
}

async function vectorsIn(place: string, column: Column, argument: SearchArgument): Promise<Float32Array[]> {
  if (argument instanceof VectorLiteral) {
    return [isFloat32Array(argument.numbers) ? argument.numbers : Float32Array.from(argument.numbers)];
  }
  const parsed = (read: () => Value[]) => {
    try {
      return vectorsOf(read());
    } catch (error) {
      throw withLocation(error, place);
    }
  };
  switch (argument.kind) {
    // A literal is never a node. The check of a scope sees only the nodes that a tree names as uids.
    case 'literal':
      return parsed(() => [fromText(argument.value, 'float32vector')]);
    case 'list':
      return parsed(() => [fromText(`[${argument.values.join()}]`, 'float32vector')]);
    case 'values':
      return parsed(() => argument.values.map((value) => convert(value, 'float32vector')));
    case 'nodes':
      return vectorsOf((await column.values(argument.uids)).flat());
    case 'regexp':
      throw new GraphError('invalid-query', `${place}: the target has to be a vector or a node, not a pattern.`);
  }
}
