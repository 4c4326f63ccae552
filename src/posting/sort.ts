const RADIX_BITS = 11;
/** Below this many items, clearing the radix sort's counters costs more than comparing. */
const FEW = 96;

/** The positions `0..count` ordered by `major`, then `minor`, then position. */
export function sortedOrder(major: Uint32Array, minor: Uint32Array, count: number): Uint32Array {
  let order: Uint32Array = new Uint32Array(count);
  let sorted = true;
  for (let i = 1; i < count; i++) {
    order[i] = i;
    sorted &&= major[i - 1] < major[i] || (major[i - 1] === major[i] && minor[i - 1] <= minor[i]);
  }
  if (sorted) return order;
  if (count < FEW) return order.sort((a, b) => major[a] - major[b] || minor[a] - minor[b] || a - b);
  for (const values of [minor, major]) order = radixSort(order, values);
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

/** Stable. May reuse `order`. */
function radixSort(order: Uint32Array, values: Uint32Array): Uint32Array {
  let bits = 0;
  let sorted = true;
  for (let i = 0, last = 0; i < order.length; i++) {
    const value = values[order[i]];
    bits |= value;
    sorted &&= last <= value;
    last = value;
  }
  if (sorted) return order;

  const mask = (1 << RADIX_BITS) - 1;
  let spare: Uint32Array = new Uint32Array(order.length);
  for (let shift = 0; shift < 32 && bits >>> shift; shift += RADIX_BITS) {
    const next = new Uint32Array(mask + 2);
    for (let i = 0; i < order.length; i++) next[((values[i] >>> shift) & mask) + 1]++;
    for (let digit = 1; digit <= mask; digit++) next[digit] += next[digit - 1];
    for (let i = 0; i < order.length; i++) spare[next[(values[order[i]] >>> shift) & mask]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}
