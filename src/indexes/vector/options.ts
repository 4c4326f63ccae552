import type { Index, IndexOption } from '../contract.js';
import { enumOption, integerOption } from '../options.js';
import { MAX_DIMENSIONS, METRICS, type Metric } from './metric.js';

/** The options of every vector index. */
export function commonOptions(): Record<string, IndexOption> {
  return { metric: enumOption(METRICS), dimensions: integerOption(MAX_DIMENSIONS) };
}

/** Vectors without an index are compared as Euclidean. */
export function metricOf(index: Index | undefined): Metric {
  return (index?.options.metric ?? 'euclidean') as Metric;
}

export function numberOption(index: Index, name: string): number | undefined {
  const text: string | undefined = index.options[name];
  return text === undefined ? undefined : Number(text);
}
