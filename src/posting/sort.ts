// Stable sorts of positions by the values at those positions. They allocate as little as they can: on a large write,
// touching fresh memory costs more than the sorting.

const DIGIT_BITS = 11;
/** Up to this many items, insertion beats every other sort. */
const FEW = 24;

export function identity(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  return order;
}

/** The positions `0..count` in the order of their values, or undefined when that is the order they are in. */
export function orderBy(values: Uint32Array, count: number): Uint32Array | undefined {
  let lowest = values[0];
  let highest = lowest;
  let sorted = true;
  for (let i = 1; i < count; i++) {
    if (values[i] >= highest) highest = values[i];
    else {
      sorted = false;
      lowest = Math.min(lowest, values[i]);
    }
  }
  if (sorted) return undefined;
  if (count > FEW) return radixSort(undefined, count, values, lowest, highest - lowest);
  const order = identity(count);
  insertionSort(order, 0, count, values);
  return order;
}

/** Sorts the positions in `order[from..to]`. It is quickest on what is sorted already. */
export function sortRange(order: Uint32Array, from: number, to: number, values: Uint32Array): void {
  if (to - from <= FEW) return insertionSort(order, from, to, values);
  let lowest = values[order[from]];
  let highest = lowest;
  let sorted = true;
  for (let i = from + 1; i < to; i++) {
    const value = values[order[i]];
    if (value >= highest) highest = value;
    else {
      sorted = false;
      lowest = Math.min(lowest, value);
    }
  }
  if (!sorted) order.set(radixSort(order.subarray(from, to), to - from, values, lowest, highest - lowest), from);
}

/** The positions of tokens in code unit order. */
export function tokenOrder(tokens: readonly string[]): Uint32Array {
  const order = identity(tokens.length);
  const prefixes = new Uint32Array(tokens.length);
  const byToken = (a: number, b: number) => (tokens[a] < tokens[b] ? -1 : 1);
  // Comparing strings is slow, so sort by four units at a time as one number, and go on only among those that tie.
  const sortFrom = (depth: number, start: number, end: number): void => {
    for (let i = start; i < end; i++) prefixes[order[i]] = fourUnits(tokens[order[i]], depth);
    sortRange(order, start, end, prefixes);
    for (let from = start, to = start + 1; from < end; from = to++) {
      const prefix = prefixes[order[from]];
      while (to < end && prefixes[order[to]] === prefix) to++;
      if (to - from < 2) continue;
      const last = prefix & 255;
      if (last > 0 && last < 255 && depth < 64) sortFrom(depth + 4, from, to);
      else if (!allEqual(tokens, order, from, to)) order.set(Array.from(order.subarray(from, to)).sort(byToken), from);
    }
  };
  sortFrom(0, 0, tokens.length);
  return order;
}

/** Its last byte is 0 when the token ends there, and 255 from the first unit that a byte cannot hold. */
function fourUnits(token: string, from: number): number {
  let word = 0;
  for (let at = from, unit = 0; at < from + 4; at++) {
    if (unit < 255) unit = at < token.length ? Math.min(token.charCodeAt(at), 255) : 0;
    word = word * 256 + unit;
  }
  return word;
}

function allEqual(tokens: readonly string[], order: Uint32Array, from: number, to: number): boolean {
  for (let i = from + 1; i < to; i++) if (tokens[order[i]] !== tokens[order[from]]) return false;
  return true;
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

/** Sorts `source`, or `0..count` without one, by each value's distance from `lowest`. It may overwrite `source`. */
function radixSort(source: Uint32Array | undefined, count: number, values: Uint32Array, lowest: number, span: number) {
  // Ranks and uids are mostly dense enough to be dealt out in one pass, with a counter for each value.
  const bits = span < 4 * count ? 32 - Math.clz32(span) : Math.min(DIGIT_BITS, 32 - Math.clz32(count));
  const mask = (1 << bits) - 1;
  const next = bits > DIGIT_BITS ? new Uint32Array(span + 2) : counters;
  const digits = Math.min(mask, span) + 1;
  let target: Uint32Array = new Uint32Array(count);
  for (let shift = 0; ;) {
    next.fill(0, 0, digits + 1);
    for (let i = 0; i < count; i++) next[(((values[source ? source[i] : i] - lowest) >>> shift) & mask) + 1]++;
    for (let digit = 1; digit < digits; digit++) next[digit] += next[digit - 1];
    for (let i = 0; i < count; i++) {
      const position = source ? source[i] : i;
      target[next[((values[position] - lowest) >>> shift) & mask]++] = position;
    }
    if ((shift += bits) >= 32 || !(span >>> shift)) return target;
    [source, target] = [target, source ?? new Uint32Array(count)];
  }
}
