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
