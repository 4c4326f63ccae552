import { invalidQuery } from '../context.js';
import type { Level } from '../level.js';

/** Refuses two fields with one key, on this level or below. */
export function checkKeys({ slots, counters }: Level, seen?: Set<Level>): void {
  if (counters.length > 1) refuseRepeats(counters.map(({ key }) => key));
  const keys: string[] = [];
  for (const slot of slots) {
    // `x as math(…)` and `val(x)` print the same value under the same key.
    if (slot.kind === 'variable' && !slot.aliased) continue;
    keys.push(slot.kind === 'edge' && slot.groups ? `${slot.key} @groupby` : slot.key);
    if (slot.kind === 'edge' && !(seen ??= new Set()).has(slot.child)) checkKeys(slot.child, seen.add(slot.child));
  }
  if (keys.length > 1) refuseRepeats(keys);
}

export function refuseRepeats(keys: readonly string[]): void {
  const seen = new Set<string>();
  for (const key of keys) {
    if (seen.has(key)) throw invalidQuery(`Two fields of one selection have the key "${key}". Give one an alias.`);
    seen.add(key);
  }
}
