// An arena is one kernel and its memory, set up for vectors of one length.

import { sameBytes } from '../../base/bytes.js';
import { GraphError } from '../../base/errors.js';
import { createKernel, type Host, type Kernel, type KernelInstance } from './kernel.js';
import type { Metric } from './metric.js';
import { normalizer, PEAK_BYTES, peakOf, quantizationStepOf } from './quantization.js';

/** The offset at which the levels start in a point (kernel/distance.as). */
const POINT_HEADER = 16;
/** Rounding moves a number by this share of a step, as a standard deviation. */
const ROUNDING = 0.2887;
/** How many standard deviations of rounding error a distance is allowed. */
const DEVIATIONS = 3;

export class Arena {
  readonly kernel: Kernel;
  readonly variant: KernelInstance['variant'];
  readonly pointBytes: number;
  /** Views of the kernel's memory. Allocating may replace them. */
  bytes = new Uint8Array(0);
  words = new Uint32Array(0);
  private halves = new Int16Array(0);
  private readonly probe: number;
  private readonly scratch: number;
  private probeStep = 0;
  private probeLength = 0;
  private byProduct = false;

  static async create(dimensions: number, host?: Host, inverted = false): Promise<Arena> {
    const ignore = () => {};
    return new Arena(
      await createKernel(host ?? { missing: ignore, relinked: ignore, expanded: ignore }),
      dimensions,
      inverted,
    );
  }

  private constructor(
    { kernel, variant }: KernelInstance,
    readonly dimensions: number,
    inverted: boolean,
  ) {
    const stride = Math.ceil(dimensions / 16) * 16;
    this.kernel = kernel;
    this.variant = variant;
    this.pointBytes = POINT_HEADER + stride;
    this.probe = this.allocated(kernel.prepare(stride, Number(inverted)));
    this.scratch = this.allocated(kernel.allocate(this.pointBytes));
  }

  get size(): number {
    return this.bytes.length;
  }

  /** Every result of a kernel call that allocates has to pass through here. */
  allocated(result: number): number {
    if (!result) {
      const advice = 'Write fewer vectors at a time, or use @index(partitioned), which needs little memory.';
      throw new GraphError('limit-exceeded', `A vector index ran out of memory. ${advice}`);
    }
    if (this.kernel.allocated() > this.bytes.length) {
      const { buffer } = this.kernel.memory;
      this.bytes = new Uint8Array(buffer);
      this.halves = new Int16Array(buffer);
      this.words = new Uint32Array(buffer);
    }
    return result;
  }

  /** Makes `point` the code that starts at `at`. */
  put(point: number, source: Uint8Array, at = 0): number {
    const levels = at + PEAK_BYTES;
    this.bytes.set(source.subarray(levels, levels + this.dimensions), point + POINT_HEADER);
    this.kernel.completePoint(point, quantizationStepOf(source, at));
    return point;
  }

  holds(point: number, code: Uint8Array): boolean {
    if (this.kernel.scaleOf(point) !== quantizationStepOf(code, 0)) return false;
    const levels = point + POINT_HEADER;
    return sameBytes(this.bytes.subarray(levels, levels + this.dimensions), code.subarray(PEAK_BYTES));
  }

  /** A point that lasts until the next call. */
  borrowPoint(source: Uint8Array, at = 0): number {
    return this.put(this.scratch, source, at);
  }

  /** Makes a query's vector the probe, with as many levels as the kernel's 32-bit sums have room for. */
  setProbe(vector: Float32Array, metric: Metric): void {
    const { halves, dimensions } = this;
    const step = peakOf(vector) / Math.min(32_767, Math.floor(2 ** 31 / 128 / dimensions));
    const levels = step ? 1 / step : 0;
    const probe = halves.subarray(this.probe / 2, this.probe / 2 + dimensions);
    let squares = 0;
    for (let i = 0; i < dimensions; i++) {
      const level = (probe[i] = Math.floor(vector[i] * levels + 0.5));
      squares += level * level;
    }
    this.probeStep = step * normalizer(vector, metric);
    this.probeLength = this.probeStep * Math.sqrt(squares);
    this.byProduct = metric === 'dotproduct';
    this.kernel.setProbe(this.probeStep, this.probeLength ** 2, Number(this.byProduct));
  }

  /** How far the true distance from the query may be from the kernel's, for a point with this step. */
  margin(distance: number, step: number): number {
    const { probeStep, dimensions } = this;
    const deviations = DEVIATIONS * ROUNDING;
    if (this.byProduct) return deviations * step * (this.probeLength + probeStep * 127 * Math.sqrt(dimensions));
    const steps = step + probeStep;
    return 2 * deviations * steps * Math.sqrt(Math.max(distance, 0)) + (dimensions * steps * steps) / 4;
  }
}
