// A row that a query gave, passed back as a patch. It is known by its `uid`.

import { isObject, type Input } from './input.js';
import { isDerived, type Member, type Model } from './model.js';

/** The patch without what only an answer has. Any other patch is returned as it is. */
export function withoutReadOnly(model: Model, patch: Input): Input {
  if (patch.uid === undefined) return patch;
  const entries = Object.entries(patch).filter(([key]) => key !== 'uid' && key[0] !== '$');
  return Object.fromEntries(entries.map(([key, value]) => [key, writableOf(model.members.get(key), value)]));
}

function writableOf(member: Member | undefined, value: unknown): unknown {
  if (!member) return value;
  if (isDerived(member)) return undefined;
  if (member.kind === 'edge') return Array.isArray(value) ? value.map(linkOf) : linkOf(value);
  // The old value would keep `onUpdate` from running. A missing untagged text would clear every language.
  return member.makeOnUpdate || (member.hasLanguages && value === null) ? undefined : value;
}

/** A related node's own fields may be stale by now, so only the edge to it is written, with its facets. */
function linkOf(end: unknown): unknown {
  if (!isObject(end) || !('uid' in end)) return end;
  return Object.fromEntries(Object.entries(end).filter(([key]) => key === 'uid' || key[0] === '$'));
}
