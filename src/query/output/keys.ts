import { blame } from '../../dql/blame.js';
import { invalidQuery } from '../context.js';
import type { EdgeSlot, FactsSlot, Level } from '../level.js';
import { listedFacets } from '../scalars.js';
import { isFlat } from './sizes.js';

/** Refuses two fields or facets with one key, on this level or below. */
export function checkKeys(level: Level, flat: boolean, seen?: Set<Level>): void {
  const { slots, counters } = level;
  if (counters.length > 1) refuseRepeats(counters.map(({ key }) => key));
  refuseRepeats(keysOf(level));
  for (const slot of slots) {
    if (slot.kind !== 'edge') continue;
    const { child, field } = slot;
    const flatBelow = isFlat(slot, flat);
    // An edge's facets stand among the fields of its target, but @normalize collects the two in an array.
    if (field.facets) refuseRepeats(facetKeys(slot).concat(flatBelow ? [] : keysOf(child)));
    if (!(seen ??= new Set()).has(child)) checkKeys(child, flatBelow, seen.add(child));
  }
}

function keysOf({ slots }: Level): string[] {
  const keys: string[] = [];
  for (const slot of slots) {
    // `x as math(…)` and `val(x)` print the same value under the same key.
    if (slot.kind === 'variable' && !slot.aliased) continue;
    keys.push(slot.kind === 'edge' && slot.groups ? `${slot.key} @groupby` : slot.key);
    if (slot.kind === 'facts') keys.push(...facetKeys(slot));
  }
  return keys;
}

function facetKeys(slot: EdgeSlot | FactsSlot): string[] {
  // One facet may be named twice, as in `@facets(page, orderasc: page)`.
  return listedFacets(slot.field)
    .filter(({ alias, key }, at, all) => at === all.findIndex((other) => other.alias === alias && other.key === key))
    .map(({ alias, key }) => alias ?? `${slot.key}|${key}`);
}

export function refuseRepeats(keys: readonly string[]): void {
  if (keys.length < 2) return;
  const seen = new Set<string>();
  for (const key of keys) {
    if (seen.has(key)) {
      const message = `Two fields of one selection have the key "${key}". Give one an alias.`;
      throw blame(invalidQuery(message), { repeatedKey: key });
    }
    seen.add(key);
  }
}
