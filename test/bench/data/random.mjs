/** A seeded source of random choices. */
export function seeded(seed) {
  const next = () => {
    seed = (seed + 0x9e3779b9) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(next() * count);
  return { next, below, pick: (items) => items[below(items.length)] };
}

/** `count` results of `make`, which gives undefined to try again. */
export function several(count, make) {
  const items = [];
  while (items.length < count) {
    const item = make(items.length);
    if (item !== undefined) items.push(item);
  }
  return items;
}

/** Draws ranks from 0 to `count - 1` by Zipf's law: the nth is drawn in proportion to 1 / n ** exponent. */
export function zipf(random, count, exponent = 1) {
  const cumulative = new Float64Array(count);
  for (let rank = 0, sum = 0; rank < count; rank++) cumulative[rank] = sum += (rank + 1) ** -exponent;
  return () => {
    const point = random.next() * cumulative[count - 1];
    let [low, high] = [0, count - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (cumulative[middle] < point) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

/** The numbers from 1 to `count`, in a random order. */
export function shuffledIds(random, count) {
  const ids = several(count, (i) => i + 1);
  for (let i = count - 1; i > 0; i--) {
    const j = random.below(i + 1);
    [ids[i], ids[j]] = [ids[j], ids[i]];
  }
  return ids;
}
