// Paging by cursor.
//
// cursor := JSON of [signature, position, uid, value…]
// The signature names the type and the order. The uid and the values, as text or null, are those of the last node
// that was given. The next page starts after that place in the order, wherever writes have moved it meanwhile.
// DQL cannot compare scores or collated text with a constant, so those orders go by the position instead.

import type { Data } from '../contract/service.js';
import { call, inVariables, literal } from '../dql/calls.js';
import { countOf, fail, optionsOf } from './input.js';
import { lowerList, nodesOf, startList, typedQuery, type RootBlock } from './list.js';
import type { Model } from './model.js';
import { subjectOf } from './order.js';
import type { TypedQuery } from './protocol.js';
import { and, chooseRoot, not, or, predicateArgument, type Condition } from './query-builder.js';
import { countField } from './where.js';

interface Cursor {
  readonly position: number;
  readonly uid: string;
  readonly values: readonly (string | null)[];
}

export function pageQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.page`;
  const options = optionsOf(input, ['where', 'search', 'order', 'first', 'after', 'select'], at);
  const size = countOf(options.first, `${at}.first`, 1);
  const list = startList(model, 'page', options, at);
  const { keys, builder } = list;
  const searches = options.search !== undefined;
  const byPosition = searches || keys.some(({ lang }) => lang);
  const signature = [model.name, searches, ...keys.map((key) => [key.member.name, key.descending, key.lang])].join();
  const after = options.after ?? undefined;
  const cursor = after === undefined ? after : parseCursor(after, signature, `${at}.after`);
  const offset = byPosition ? (cursor?.position ?? 0) : 0;
  const condition = and([list.condition, cursor && !byPosition && keys.length ? follows(list, cursor) : undefined]);
  // One node more than the page shows whether another page follows.
  const [block, read] = lowerList({ ...list, condition }, { ...options, first: size + 1, offset }, at);
  const marks = byPosition ? [] : keys.map(({ member }, i) => ({ member, alias: `_k${i}` }));
  for (const { member, alias } of marks) {
    block.fields.push({ ...(member.kind === 'edge' ? countField(builder, member) : predicateArgument(member)), alias });
  }
  const printCursor = (last: Data) => {
    const values = marks.map(({ alias }) => (last[alias] as string | undefined)?.toString() ?? null);
    return JSON.stringify([signature, byPosition ? offset + size : 0, last.uid ?? last._uid, ...values]);
  };
  const root = cursor && !byPosition && !keys.length ? { ...block, after: cursor.uid } : block;
  return typedQuery(builder, builder.finish(root), (data) => {
    const nodes = nodesOf(data, 'page');
    return { nodes: nodes.slice(0, size).map(read), next: nodes.length > size ? printCursor(nodes[size - 1]) : null };
  });
}

function parseCursor(input: unknown, signature: string, at: string): Cursor {
  try {
    const [found, position, uid, ...values] = JSON.parse(input as string) as [string, number, string, ...string[]];
    if (found === signature) return { position, uid, values };
  } catch {
    // However it is malformed, the advice is the same.
  }
  return fail(at, 'give the `next` of a page of the same type and order');
}

/** The nodes after the cursor: beyond it on some key and tied on those before, or tied on all with a greater uid. */
function follows({ builder, model, keys, condition }: RootBlock, { uid, values }: Cursor): Condition {
  const tied: Condition[] = [];
  const later: Condition[] = [];
  keys.forEach((key, i) => {
    const subject = subjectOf(builder, model, key);
    const value = values[i];
    // Nodes without a value come last, in either direction.
    const missing = key.member.kind === 'edge' ? [] : [not(call('has', subject))];
    if (value === null) return tied.push(...missing);
    later.push(and([...tied, or([call(key.descending ? 'lt' : 'gt', subject, literal(value)), ...missing])]));
    return tied.push(call('eq', subject, literal(value)));
  });
  return or([...later, inVariables(builder.define({ ...chooseRoot(model, and([condition, ...tied])), after: uid }))]);
}
