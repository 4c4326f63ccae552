// A list of slots, nearest first.
//
//   entry := distance:f64 slot:u32 expanded:u32

export const ENTRY: usize = 16;

export function distanceAt(list: usize, rank: u32): f64 {
  return load<f64>(list + ENTRY * rank);
}

export function slotAt(list: usize, rank: u32): u32 {
  return load<u32>(list + ENTRY * rank, 8);
}

export function isExpanded(list: usize, rank: u32): bool {
  return load<u32>(list + ENTRY * rank, 12) != 0;
}

export function setExpanded(list: usize, rank: u32, expanded: bool): void {
  store<u32>(list + ENTRY * rank, expanded, 12);
}

/** Adds to a list of `count` entries that has room for one more. Returns the new entry's rank. */
export function rankIn(list: usize, count: u32, slot: u32, distance: f64): u32 {
  let at = list + ENTRY * count;
  for (; at > list && load<f64>(at - ENTRY) > distance; at -= ENTRY) {
    if (ASC_FEATURE_SIMD) v128.store(at, v128.load(at - ENTRY));
    else for (let i: usize = 0; i < ENTRY; i += 4) store<u32>(at + i, load<u32>(at - ENTRY + i));
  }
  store<f64>(at, distance);
  store<u32>(at, slot, 8);
  store<u32>(at, 0, 12);
  return <u32>((at - list) / ENTRY);
}
