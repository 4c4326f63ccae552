const DIGIT_BITS = 11;
/** Up to this many items, insertion beats every other sort. */
const FEW = 24;

/** The positions `0..count` ordered by `major`, then `minor`, then position. */
export function sortedOrder(major: Uint32Array, minor: Uint32Array, count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  sortRange(order, 0, count, major);
  for (let from = 0, to = 1; from < count; from = to++) {
    const key = major[order[from]];
    while (to < count && major[order[to]] === key) to++;
    if (to - from > 1) sortRange(order, from, to, minor);
  }
  return order;
}

/** The positions of distinct tokens in code unit order. */
export function tokenOrder(tokens: readonly string[]): Uint32Array {
  const byToken = (a: number, b: number) => (tokens[a] < tokens[b] ? -1 : 1);
  if (tokens.length < FEW) return Uint32Array.from(tokens.keys()).sort(byToken);
  // Comparing strings is slow, so sort by the first eight units as numbers, and compare only those that tie.
  const major = new Uint32Array(tokens.length);
  const minor = new Uint32Array(tokens.length);
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i];
    for (let at = 0; at < 8 && at < token.length; at++) {
      const unit = Math.min(token.charCodeAt(at), 255);
      (at < 4 ? major : minor)[i] |= unit << (24 - 8 * (at & 3));
      if (unit === 255) break;
    }
  }
  const order = sortedOrder(major, minor, tokens.length);
  for (let from = 0, to = 1; from < order.length; from = to++) {
    while (to < order.length && major[order[to]] === major[order[from]] && minor[order[to]] === minor[order[from]])
      to++;
    if (to - from > 1) order.set(Array.from(order.subarray(from, to)).sort(byToken), from);
  }
  return order;
}

/** Sorts the positions in `order[from..to]` by their values. It is stable, and quickest on what is sorted already. */
function sortRange(order: Uint32Array, from: number, to: number, values: Uint32Array): void {
  let lowest = values[order[from]];
  let highest = lowest;
  let sorted = true;
  for (let i = from + 1; i < to; i++) {
    const value = values[order[i]];
    if (value >= highest) highest = value;
    else {
      sorted = false;
      if (value < lowest) lowest = value;
    }
  }
  if (sorted) return;
  if (to - from <= FEW) return insertionSort(order, from, to, values);
  const part = order.subarray(from, to);
  const span = highest - lowest;
  // Ranks and uids are mostly dense enough to be dealt out in one pass, with a counter for each value.
  const bits = span < 4 * part.length ? 32 - Math.clz32(span) : Math.min(DIGIT_BITS, 32 - Math.clz32(part.length));
  for (let shift = 0; shift < 32 && span >>> shift; shift += bits) deal(part, values, lowest, shift, bits);
}

function insertionSort(order: Uint32Array, from: number, to: number, values: Uint32Array): void {
  for (let i = from + 1; i < to; i++) {
    const position = order[i];
    let at = i;
    for (; at > from && values[order[at - 1]] > values[position]; at--) order[at] = order[at - 1];
    order[at] = position;
  }
}

/** One pass of a radix sort, by `bits` bits of each value's distance from `lowest`. */
function deal(order: Uint32Array, values: Uint32Array, lowest: number, shift: number, bits: number): void {
  const mask = (1 << bits) - 1;
  const source = order.slice();
  const next = new Uint32Array(mask + 2);
  for (let i = 0; i < source.length; i++) next[(((values[source[i]] - lowest) >>> shift) & mask) + 1]++;
  for (let digit = 1; digit <= mask; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < source.length; i++) order[next[((values[source[i]] - lowest) >>> shift) & mask]++] = source[i];
}
