import type { Arena } from './arena.js';

/** A list of codes in the kernel's memory, which can be searched for the nearest one. */
export class PointList {
  private first = 0;
  private capacity = 0;
  private count = 0;

  constructor(private readonly arena: Arena) {}

  assign(codes: readonly Uint8Array[]): void {
    const { arena } = this;
    if (codes.length > this.capacity) {
      this.first = arena.allocated(arena.kernel.allocate(2 * codes.length * arena.pointBytes));
      this.capacity = 2 * codes.length;
    }
    this.count = codes.length;
    codes.forEach((code, i) => arena.put(this.first + i * arena.pointBytes, code));
  }

  /** The position of the one nearest to `code`, which becomes the probe. */
  nearest(code: Uint8Array): number {
    const { arena } = this;
    arena.kernel.setProbeToPoint(arena.borrowPoint(code));
    return arena.kernel.nearestAmong(this.first, arena.pointBytes, this.count);
  }

  /** Every position, nearest to the probe first. */
  ranked(): number[] {
    const { kernel, pointBytes } = this.arena;
    const distances = Array.from({ length: this.count }, (_, i) => kernel.distanceTo(this.first + i * pointBytes));
    return [...distances.keys()].sort((a, b) => distances[a] - distances[b]);
  }
}
