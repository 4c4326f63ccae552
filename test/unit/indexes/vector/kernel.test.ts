import { afterEach, expect, test, vi } from 'vitest';
import { quantize } from '../../../../src/indexes/vector/quantization.js';
import { Arena } from '../../../../src/indexes/vector/arena.js';
import { KINDS, METRICS, range, seeded, SHAPES, trueDistance } from '../../../support/vector-data.js';
import { newCache, State } from './state.js';

afterEach(() => vi.unstubAllGlobals());

test.each([1, 3, 16, 17, 100, 1536, 16_384])(
  'distances in %d dimensions are within their margin',
  async (dimensions) => {
    const random = seeded(dimensions);
    const arena = await Arena.create(dimensions);
    expect(arena.variant).toBe('simd');
    // Equal numbers give the largest sum that the kernel can meet.
    const flat = new Float32Array(dimensions).fill(-2);
    const pairs = [[flat, flat], ...range(20).map(() => [random.vector(dimensions), random.vector(dimensions)])];
    for (const metric of METRICS) {
      for (const [target, vector] of pairs) {
        const exact = trueDistance(metric, target, vector);
        const expected = { euclidean: exact ** 2, cosine: 2 * exact, dotproduct: exact }[metric];
        arena.setProbe(target, metric);
        const point = arena.borrowPoint(quantize(vector, metric));
        const distance = arena.kernel.distanceTo(point);
        expect(Math.abs(distance - expected)).toBeLessThanOrEqual(
          1.5 * arena.margin(distance, arena.kernel.scaleOf(point)),
        );
      }
    }
  },
);

test.each(KINDS.flatMap((kind) => METRICS.map((metric) => [kind, metric])))(
  'without WASM, %s takes the same steps to the same answers under %s',
  async (kind, metric) => {
    const run = async () => {
      const draw = SHAPES.unnormalised(seeded(1), 20);
      const cache = newCache();
      const built = await new State(kind, { metric }).write(
        cache,
        range(600).map((uid) => [uid, draw()]),
      );
      const state = await built.write(
        cache,
        range(100).map((uid) => [uid, uid % 2 ? draw() : undefined]),
      );
      const traces = [];
      for (const target of range(5).map(draw)) {
        await state.nearest(cache, target, 10, { trace: (_, details) => traces.push(details) });
      }
      return traces;
    };
    const simd = await run();
    vi.stubGlobal('WebAssembly', undefined);
    expect(simd[0].kernel).toBe('simd');
    expect(await run()).toEqual(simd.map((trace) => ({ ...trace, kernel: 'js' })));
  },
);
