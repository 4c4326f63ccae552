import type { Space } from './space.js';

/** Codes side by side in the kernel's memory, to find the nearest of. */
export class PointList {
  private first = 0;
  private capacity = 0;
  private count = 0;

  constructor(private readonly space: Space) {}

  assign(codes: readonly Uint8Array[]): void {
    const { space } = this;
    if (codes.length > this.capacity) {
      this.first = space.allocated(space.kernel.allocate(2 * codes.length * space.pointBytes));
      this.capacity = 2 * codes.length;
    }
    this.count = codes.length;
    codes.forEach((code, i) => space.put(this.first + i * space.pointBytes, code));
  }

  /** The position of the one nearest to `code`, which becomes the probe. */
  nearest(code: Uint8Array): number {
    const { space } = this;
    space.kernel.aimAt(space.borrowPoint(code));
    return space.kernel.nearestAmong(this.first, space.pointBytes, this.count);
  }

  /** Every position, nearest to the probe first. */
  ranked(): number[] {
    const { kernel, pointBytes } = this.space;
    const distances = Array.from({ length: this.count }, (_, i) => kernel.distanceTo(this.first + i * pointBytes));
    return [...distances.keys()].sort((a, b) => distances[a] - distances[b]);
  }
}
