// Stable sorts of positions by the values at those positions. They allocate as little as they can: on a large write,
// touching fresh memory costs more than the sorting. Each long loop has a function of its own, here and wherever a large
// write passes: engines compile a loop while it runs, and have to start again on reaching code that has not run yet.

const DIGIT_BITS = 11;
/** Up to this many items, insertion beats every other sort. */
const MAX_INSERTION_SORT = 24;

export function identityOrder(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  return order;
}

export function isSorted(values: Uint32Array, count: number): boolean {
  for (let i = 1; i < count; i++) if (values[i - 1] > values[i]) return false;
  return true;
}

/** The lowest and the highest of the first `count` values. */
export function minMax(values: Uint32Array, count: number): Uint32Array {
  const bounds = Uint32Array.of(0xffffffff, 0);
  for (let i = 0; i < count; i++) {
    bounds[0] = Math.min(bounds[0], values[i]);
    bounds[1] = Math.max(bounds[1], values[i]);
  }
  return bounds;
}

/** The positions `0..count` in the order of their values, or undefined when that is the order they are in. */
export function argsort(values: Uint32Array, count: number): Uint32Array | undefined {
  if (isSorted(values, count)) return undefined;
  const order = identityOrder(count);
  if (count > MAX_INSERTION_SORT) return radixSort(order, values, minMax(values, count));
  insertionSort(order, 0, count, values);
  return order;
}

/** Sorts the positions in `order[from..to]`. It is quickest on what is sorted already. */
export function sortRange(order: Uint32Array, from: number, to: number, values: Uint32Array): void {
  if (to - from <= MAX_INSERTION_SORT) return insertionSort(order, from, to, values);
  const range = order.subarray(from, to);
  const own = gather(values, range);
  if (!isSorted(own, own.length)) range.set(radixSort(range, values, minMax(own, own.length)));
}

/** The values at these positions. */
export function gather(
  values: Uint32Array,
  positions: Uint32Array,
  into: Uint32Array = new Uint32Array(positions.length),
): Uint32Array {
  for (let i = 0; i < positions.length; i++) into[i] = values[positions[i]];
  return into;
}

function insertionSort(order: Uint32Array, from: number, to: number, values: Uint32Array): void {
  for (let i = from + 1; i < to; i++) {
    const position = order[i];
    let at = i;
    for (; at > from && values[order[at - 1]] > values[position]; at--) order[at] = order[at - 1];
    order[at] = position;
  }
}

const counters = new Uint32Array((1 << DIGIT_BITS) + 1);

/** Sorts positions by each value's distance from the lowest. It may overwrite `source`. */
function radixSort(source: Uint32Array, values: Uint32Array, [lowest, highest]: Uint32Array): Uint32Array {
  const span = highest - lowest;
  const { length } = source;
  // Ranks and uids are mostly dense enough for one pass of counting sort, with a counter for each value.
  const bits = span < 4 * length ? 32 - Math.clz32(span) : Math.min(DIGIT_BITS, 32 - Math.clz32(length));
  const digit = { lowest: lowest | 0, shift: 0, mask: (1 << bits) - 1 };
  const digits = Math.min(digit.mask, span) + 1;
  const next = bits > DIGIT_BITS ? new Uint32Array(digits + 1) : counters;
  for (let target: Uint32Array = new Uint32Array(length); ; [source, target] = [target, source]) {
    countDigits(source, values, digit, next.fill(0, 0, digits + 1));
    prefixSum(next, digits);
    scatterByDigit(source, values, digit, next, target);
    if ((digit.shift += bits) >= 32 || !(span >>> digit.shift)) return target;
  }
}

interface Digit {
  readonly lowest: number;
  readonly shift: number;
  readonly mask: number;
}

function countDigits(
  source: Uint32Array,
  values: Uint32Array,
  { lowest, shift, mask }: Digit,
  counts: Uint32Array,
): void {
  for (let i = 0; i < source.length; i++) counts[(((values[source[i]] - lowest) >>> shift) & mask) + 1]++;
}

/** Turns counts into running totals, and returns the last. */
export function prefixSum(counts: Uint32Array, length = counts.length): number {
  let total = 0;
  for (let i = 0; i < length; i++) counts[i] = total += counts[i];
  return total;
}

function scatterByDigit(
  source: Uint32Array,
  values: Uint32Array,
  { lowest, shift, mask }: Digit,
  next: Uint32Array,
  target: Uint32Array,
): void {
  for (let i = 0; i < source.length; i++) target[next[((values[source[i]] - lowest) >>> shift) & mask]++] = source[i];
}
