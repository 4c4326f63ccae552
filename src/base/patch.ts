// The difference between two trees of plain data, whose leaves may also be dates and typed arrays. Applying it changes
// nothing in place, and every object and array that did not change keeps its identity.

export type DataPatch =
  | { readonly value: unknown }
  /** Every member of the new object, in order. One without a patch stays as it was. */
  | { readonly members: readonly (readonly [key: string, patch?: DataPatch])[] }
  | { readonly items: readonly ItemPatch[] };

/** A part of the new array: `count` old items as they were, or one that is patched. `from` is -1 for a new item. */
type ItemPatch = { readonly from: number; count: number } | (DataPatch & { readonly from: number });

type Members = Record<string, unknown>;

/** Items without a uid are matched by this much of their content, which also ends a walk through a cycle. */
const MAX_FINGERPRINT = 1000;

/** Undefined if the two are equal. */
export function patchBetween(before: unknown, after: unknown): DataPatch | undefined {
  if (before === after) return undefined;
  if (Array.isArray(before) && Array.isArray(after) && typeof after[0] === 'object') return patchItems(before, after);
  if (!isRecord(before) || !isRecord(after)) return isEqual(before, after) ? undefined : { value: after };
  const members = Object.keys(after).map((key): [string, DataPatch?] => {
    const patch = Object.hasOwn(before, key) ? patchBetween(before[key], after[key]) : { value: after[key] };
    return patch ? [key, patch] : [key];
  });
  const isSame = members.length === Object.keys(before).length && members.every(([, patch]) => !patch);
  return isSame ? undefined : { members };
}

/** Each new value goes through `adopt`. */
export function applyDataPatch(
  before: unknown,
  patch: DataPatch | undefined,
  adopt = (value: unknown) => value,
): unknown {
  if (!patch) return before;
  if ('members' in patch) {
    return Object.fromEntries(
      patch.members.map(([key, own]) => [key, applyDataPatch((before as Members)[key], own, adopt)]),
    );
  }
  if ('value' in patch) return adopt(patch.value);
  const old = before as unknown[];
  const items: unknown[] = [];
  for (const part of patch.items) {
    if ('count' in part) for (let i = 0; i < part.count; i++) items.push(old[part.from + i]);
    else items.push(applyDataPatch(old[part.from], part, adopt));
  }
  return items;
}

/** A copy of `next`, made of the objects and arrays of `previous` wherever they are equal to its own. */
export function copyReusing<T>(next: T, previous?: unknown): T {
  return applyDataPatch(previous, patchBetween(previous, next), deepCopy) as T;
}

function patchItems(before: readonly unknown[], after: readonly unknown[]): DataPatch | undefined {
  const { sources, changed } = matchItems(before, after);
  const items: ItemPatch[] = [];
  let kept: { from: number; count: number } | undefined;
  for (let i = 0, next = 0; i < after.length; i++) {
    const from = sources[i];
    const isChanged = next < changed.length && changed[next] === i;
    const patch = isChanged ? patchBetween(before[from], after[changed[next++]]) : undefined;
    if (patch) {
      items.push({ from, ...patch });
      kept = undefined;
    } else if (kept && kept.from + kept.count === from) kept.count++;
    else items.push((kept = { from, count: 1 }));
  }
  return items.length === 1 && kept?.from === 0 && kept.count === before.length ? undefined : { items };
}

/** For each new item, the old one that it comes from, or -1. Those not listed in `changed` are equal to their sources. */
function matchItems(before: readonly unknown[], after: readonly unknown[]) {
  const sources = new Int32Array(after.length).fill(-1);
  const unmatched = new Set<number>();
  const changed: number[] = [];
  // Most lists differ by an item here and there, so walking them side by side leaves little to look up.
  let old = 0;
  for (let i = 0; i < after.length; i++) {
    if (old < before.length && isEqual(before[old], after[i])) sources[i] = old++;
    else if (old + 1 < before.length && isEqual(before[old + 1], after[i])) {
      unmatched.add(old++);
      sources[i] = old++;
    } else {
      changed.push(i);
      if (old < before.length && !isEqual(before[old], after[i + 1])) unmatched.add(old++);
    }
  }
  while (old < before.length) unmatched.add(old++);
  if (!unmatched.size) return { sources, changed };

  const byKey = new Map<string, number[]>();
  for (const from of [...unmatched].reverse()) {
    const key = uidOf(before[from]) ?? fingerprint(before[from]);
    if (!byKey.get(key)?.push(from)) byKey.set(key, [from]);
  }
  for (const i of changed)
    unmatched.delete((sources[i] = byKey.get(uidOf(after[i]) ?? fingerprint(after[i]))?.pop() ?? -1));
  // An item without a uid that has changed is taken for the next old one, whose unchanged members it can then keep.
  const rest = unmatched.values();
  for (const i of changed) if (sources[i] < 0 && !uidOf(after[i])) sources[i] = rest.next().value ?? -1;
  return { sources, changed };
}

/** A typed query that does not select the uid still gets it, as `_uid`. */
function uidOf(item: unknown): string | undefined {
  const uid = isRecord(item) && (item.uid ?? item._uid);
  return typeof uid === 'string' ? uid : undefined;
}

function fingerprint(value: unknown, text = ''): string {
  if (typeof value !== 'object' || value === null) return `${text}${String(value).slice(0, MAX_FINGERPRINT)},`;
  if (value instanceof Date) return text + value.getTime();
  for (const key in value) {
    if (text.length > MAX_FINGERPRINT) break;
    text = fingerprint((value as Members)[key], `${text}{`);
  }
  return text;
}

function isRecord(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !isList(value) && !(value instanceof Date);
}

function isList(value: unknown): value is unknown[] | Uint8Array {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

/** It follows the shape of `b`, so `a` may be anything that an app has made of an answer. */
function isEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return Object.is(a, b);
  if (b instanceof Date) return a instanceof Date && a.getTime() === b.getTime();
  if (isList(b)) {
    if (!isList(a) || a.constructor !== b.constructor || a.length !== b.length) return false;
    for (let i = 0; i < b.length; i++) if (a[i] !== b[i] && !isEqual(a[i], b[i])) return false;
    return true;
  }
  if (!isRecord(a)) return false;
  let members = 0;
  for (const key in b) {
    const other = (b as Members)[key];
    if (a[key] !== other && !isEqual(a[key], other)) return false;
    members++;
  }
  for (const _ in a) members--;
  return members === 0;
}

function deepCopy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return Array.isArray(value) ? value.map(deepCopy) : value.slice();
  if (value instanceof Date) return new Date(value);
  const copy: Members = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = deepCopy(copy[key]);
  return copy;
}
