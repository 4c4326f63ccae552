// Sets of uids as sorted arrays. No function here changes its inputs, and any may return one of them.

/** Ascending, with no repeats. Often a view of a cached block, so never write to one. */
export type Uids = Uint32Array;

export const NO_UIDS: Uids = new Uint32Array(0);

/** When one side is this many times longer, leaping through it beats walking it. */
const GALLOP_RATIO = 16;

/** Up to this length a typed array lives on the JS heap. Past it, each takes a microsecond to make and more to collect. */
const MAX_ON_HEAP_LENGTH = 16;
const SLAB_LENGTH = 16_384;
let slab = NO_UIDS;
let slabUsed = 0;

/** Returns an array of zeros. Arrays of medium length are cut from a shared buffer, since a query makes dozens and drops them at once. */
export function newUids(length: number): Uint32Array {
  if (length <= MAX_ON_HEAP_LENGTH || length > SLAB_LENGTH / 8) return new Uint32Array(length);
  if (slabUsed + length > slab.length) [slab, slabUsed] = [new Uint32Array(SLAB_LENGTH), 0];
  return slab.subarray(slabUsed, (slabUsed += length));
}

/** The first position in `from..to` that holds at least `uid`, or `to`. */
export function lowerBound(uids: Uint32Array, uid: number, from = 0, to = uids.length): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (uids[middle] < uid) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** As `lowerBound`, but quicker when the answer is near `from`. */
export function gallop(uids: Uint32Array, uid: number, from: number, to = uids.length): number {
  let step = 1;
  while (from + step < to && uids[from + step] < uid) {
    from += step;
    step *= 4;
  }
  return lowerBound(uids, uid, from, Math.min(to, from + step));
}

/** As `lowerBound`, but quicker on evenly spread numbers, as the subjects in a block mostly are. */
export function interpolate(uids: Uint32Array, uid: number, from: number, to: number): number {
  if (to - from < 32 || uid <= uids[from] || uid > uids[to - 1]) return lowerBound(uids, uid, from, to);
  let at = from + Math.floor(((uid - uids[from]) / (uids[to - 1] - uids[from])) * (to - 1 - from));
  if (uids[at] < uid) return gallop(uids, uid, at, to);
  let step = 1;
  for (; at - step > from && uids[at - step] >= uid; step *= 4) at -= step;
  return lowerBound(uids, uid, Math.max(from, at - step), at);
}

/** The position of `uid`, or -1. */
export function indexOf(uids: Uids, uid: number): number {
  const at = lowerBound(uids, uid);
  return at < uids.length && uids[at] === uid ? at : -1;
}

/** The first `length` elements. Small arrays live on the JS heap, where a copy is cheaper than a view. */
export function truncated(uids: Uint32Array, length: number): Uint32Array {
  if (length === uids.length) return uids;
  return length <= MAX_ON_HEAP_LENGTH ? uids.slice(0, length) : uids.subarray(0, length);
}

export function intersection(a: Uids, b: Uids): Uids {
  return a.length <= b.length ? filterByMembership(a, b, true) : filterByMembership(b, a, true);
}

export function difference(a: Uids, b: Uids): Uids {
  return b.length ? filterByMembership(a, b, false) : a;
}

/** Makes a function that counts the members of a set among `from..to` of other uids, for use on many of those. */
export function memberCounter(set: Uids): (uids: Uint32Array, from: number, to: number) => number {
  const lowest = set[0];
  const highest = set[set.length - 1];
  if (!suitsBitmap(set.length, lowest, highest)) {
    return (uids, from, to) => uids.subarray(from, to).filter((uid) => indexOf(set, uid) >= 0).length;
  }
  const words = new Int32Array(((highest - lowest) >>> 5) + 1);
  for (let i = 0; i < set.length; i++) words[(set[i] - lowest) >>> 5] |= 1 << (set[i] - lowest);
  return (uids, from, to) => {
    let count = 0;
    for (let at = from; at < to; at++) {
      const uid = uids[at];
      if (uid >= lowest && uid <= highest) count += (words[(uid - lowest) >>> 5] >>> (uid - lowest)) & 1;
    }
    return count;
  };
}

/** A bitmap takes linear time, and wins once there is about one uid to every 32 of its words. */
function suitsBitmap(count: number, lowest: number, highest: number): boolean {
  return count > 64 && (highest - lowest) >>> 10 < count;
}

/** The members of `a` that are, or are not, in `b`. */
function filterByMembership(a: Uids, b: Uids, present: boolean): Uids {
  const kept = newUids(a.length);
  const gallops = b.length > a.length * GALLOP_RATIO;
  let count = 0;
  for (let i = 0, j = 0; i < a.length; i++) {
    const uid = a[i];
    if (gallops) j = gallop(b, uid, j);
    else while (j < b.length && b[j] < uid) j++;
    if ((j < b.length && b[j] === uid) === present) kept[count++] = uid;
  }
  return truncated(kept, count);
}

export function union(a: Uids, b: Uids): Uids {
  if (!a.length) return b;
  if (!b.length) return a;
  const merged = newUids(a.length + b.length);
  let i = 0;
  let j = 0;
  let count = 0;
  while (i < a.length && j < b.length) {
    const x = a[i];
    const y = b[j];
    merged[count++] = x < y ? x : y;
    if (x <= y) i++;
    if (y <= x) j++;
  }
  while (i < a.length) merged[count++] = a[i++];
  while (j < b.length) merged[count++] = b[j++];
  return truncated(merged, count);
}

export function unionAll(sets: readonly Uids[]): Uids {
  if (sets.length <= 2) return sets.reduce(union, NO_UIDS);
  const all = new UidBuffer(sets.reduce((sum, set) => sum + set.length, 0));
  for (const set of sets) all.append(set, 0, set.length);
  return all.toSet();
}

/** The set of uids given in any order, with any repeats. */
export function toUids(uids: ArrayLike<number>): Uids {
  return sortInPlace(new Uint32Array(uids));
}

function sortInPlace(uids: Uint32Array): Uids {
  let ascending = true;
  let lowest = uids[0];
  let highest = lowest;
  for (let i = 1; i < uids.length; i++) {
    if (uids[i] > highest) highest = uids[i];
    else {
      ascending = false;
      if (uids[i] < lowest) lowest = uids[i];
    }
  }
  if (ascending) return uids;
  if (suitsBitmap(uids.length, lowest, highest)) return sortByBitmap(uids, lowest, highest);
  uids.sort();
  let count = 1;
  for (let i = 1; i < uids.length; i++) if (uids[i] !== uids[count - 1]) uids[count++] = uids[i];
  return truncated(uids, count);
}

/** Enough for two million uids. It is all zeros between calls. */
const SHARED_WORDS = 65_536;
let sharedWords: Int32Array | undefined;

function sortByBitmap(uids: Uint32Array, lowest: number, highest: number): Uids {
  const length = ((highest - lowest) >>> 5) + 1;
  const words = length > SHARED_WORDS ? new Int32Array(length) : (sharedWords ??= new Int32Array(SHARED_WORDS));
  for (let i = 0; i < uids.length; i++) words[(uids[i] - lowest) >>> 5] |= 1 << (uids[i] - lowest);
  let count = 0;
  for (let word = 0; word < length; word++) {
    let bits = words[word];
    if (!bits) continue;
    for (words[word] = 0; bits; bits &= bits - 1) uids[count++] = lowest + word * 32 + 31 - Math.clz32(bits & -bits);
  }
  return truncated(uids, count);
}

/** A growing list of 32-bit numbers, in the order they were added. */
export class UidBuffer {
  items: Uint32Array;
  length = 0;

  constructor(capacity = 16) {
    this.items = newUids(capacity);
  }

  push(uid: number): void {
    if (this.length === this.items.length) this.grow(1);
    this.items[this.length++] = uid;
  }

  append(source: Uint32Array, from: number, to: number): void {
    if (this.length + to - from > this.items.length) this.grow(to - from);
    const { items } = this;
    if (to - from > 48) items.set(source.subarray(from, to), this.length);
    else for (let i = from, at = this.length; i < to; i++) items[at++] = source[i];
    this.length += to - from;
  }

  /** The numbers as they were added. The buffer must not be used afterwards. */
  toArray(): Uint32Array {
    return truncated(this.items, this.length);
  }

  /** The numbers sorted, without repeats. The buffer must not be used afterwards. */
  toSet(): Uids {
    return sortInPlace(this.toArray());
  }

  private grow(needed: number): void {
    const grown = newUids(Math.max(this.length + needed, this.items.length * 4));
    grown.set(this.items);
    this.items = grown;
  }
}
