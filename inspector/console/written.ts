// What a mutation did, in words and as nodes that the tables and the picture can show.

import type { FactChange, MutateResult } from '../../src/index.js';
import { plural } from '../format.js';

const MAX_NAMED = 5;

export function describeWrite({ uids, data, changes = [] }: MutateResult): { summary: string; data: unknown } {
  const set = changes.filter(({ op }) => op === 'set');
  const deleted = changes.filter(({ op }) => op === 'delete');
  const names = Object.keys(uids);
  const unmatched = names.filter((name) => name.startsWith('uid('));
  const sentences = [
    unmatched.length > 0 && `Nothing matched ${unmatched.join(' or ')}.`,
    names.length > 0 && `Made ${plural(names.length, 'new node')}.`,
    set.length > 0 && `Wrote ${describeFacts(set)}.`,
    deleted.length > 0 && `Deleted ${describeFacts(deleted)}.`,
    changes.length === 0 && 'Nothing was written or deleted: nothing matched, or the data was already so.',
  ];
  return {
    summary: sentences.filter(Boolean).join(' '),
    data: {
      ...(set.length > 0 && { 'facts written': byNode(set) }),
      ...(deleted.length > 0 && { 'facts deleted': byNode(deleted) }),
      ...(names.length > 0 && { 'new nodes': names.map((name) => ({ uid: uids[name], 'known as': name })) }),
      ...data,
    },
  };
}

/** "3 facts on 2 nodes (knows, name)" */
function describeFacts(changes: FactChange[]): string {
  const nodes = new Set(changes.map(({ uid }) => uid));
  const predicates = [...new Set(changes.map(({ predicate }) => predicate))].sort();
  const more = predicates.length > MAX_NAMED ? ` and ${predicates.length - MAX_NAMED} more` : '';
  const named = predicates.slice(0, MAX_NAMED).join(', ') + more;
  return `${plural(changes.length, 'fact')} on ${plural(nodes.size, 'node')} (${named})`;
}

function byNode(changes: FactChange[]): object[] {
  return [...groupBy(changes, ({ uid }) => uid)].map(([uid, own]) => {
    const byKey = groupBy(own, ({ predicate, lang }) => (lang ? `${predicate}@${lang}` : predicate));
    const members = [...byKey].map(([key, facts]) => {
      // A password's value is never given.
      const values = facts.map(({ value }) => value ?? '(hidden)');
      return [key, values.length === 1 ? values[0] : values] as const;
    });
    return { uid, ...Object.fromEntries(members) };
  });
}

function groupBy(changes: FactChange[], keyOf: (change: FactChange) => string): Map<string, FactChange[]> {
  const groups = new Map<string, FactChange[]>(changes.map((change) => [keyOf(change), []]));
  for (const change of changes) groups.get(keyOf(change))?.push(change);
  return groups;
}
