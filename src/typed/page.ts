// Paging by cursor.
//
// cursor := JSON of [signature, position, uid, value…]
//
// The signature names the type and the order. A cursor is a place between two nodes: just after the one with this uid
// and these sort values, each as text or null. So it stays good wherever writes have moved that place meanwhile.
// DQL cannot compare scores or the text of a language with a constant, so those orders go by the position instead.
// So do computed sort keys, and `distinct`, under which a node's fate depends on those before it.

import type { Data } from '../contract/service.js';
import type { Cursor, Field } from '../dql/tree.js';
import { formatUid } from '../values/value.js';
import { BuiltQuery, nodesOf, decodeRows } from './built-query.js';
import { countOf, fail, optionsOf } from './input.js';
import { ListBuilder } from './list.js';
import type { Model } from './model.js';
import type { SortKey } from './order.js';
import { targetsIn } from './outputs.js';
import type { SharedDecoder, TypedQuery } from './protocol.js';
import { predicateArgument } from './query-builder.js';
import { CHOOSING_OPTIONS } from './search.js';
import { countField, narrowEdge } from './where.js';

const PAGE_OPTIONS = [...CHOOSING_OPTIONS, 'order', 'first', 'after', 'before', 'select'];

/** What a cursor's text holds beside its signature. */
interface Place {
  readonly position: number;
  readonly uid: string;
  readonly values: readonly (string | null)[];
}

/** A page in the making: which of the answer's nodes it holds, and the places at its two ends. */
interface Pager {
  /** The position of the answer's first node. It is 0 unless the page goes by position. */
  readonly offset: number;
  /** For each sort key, how to read its value from a node of the answer. */
  readonly sortValues: readonly ((node: Data) => unknown)[];
}

export function pageQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.page`;
  const options = optionsOf(input, PAGE_OPTIONS, at);
  const size = countOf(options.first, `${at}.first`, 1);
  // `previous` comes only to a caller who names `before`, and that result has a name of its own.
  const name = 'before' in options ? 'twoWayPage' : 'page';
  const list = new ListBuilder(model, name, options, at);
  const searches = (options.search ?? options.distinct) !== undefined;
  const signature = signatureOf(model, searches, list.keys);
  const after = parseCursor(options.after, signature, `${at}.after`);
  const before = parseCursor(options.before, signature, `${at}.before`);
  if (after && before) fail(at, 'give after or before, not both');
  const goesByPosition = searches || list.keys.some(({ lang, node }) => lang ?? node.kind === 'computed');
  const { offset, sortValues } = (goesByPosition ? byPosition : byValues)(list, size, after, before);

  /** The place after the node, or with a `shift` of -1 the place before it. */
  const cursorAt = (nodes: readonly Data[], index: number, shift: number) => {
    const node = nodes[index];
    const values = sortValues.map((read) => (read(node) as string | undefined)?.toString() ?? null);
    const position = goesByPosition ? offset + index + 1 + shift : 0;
    return JSON.stringify([signature, position, formatUid(Number(node.uid ?? node._uid) + shift), ...values]);
  };
  const { read } = list.selection;
  const given = (options.after ?? options.before ?? null) as string | null;
  const decode: SharedDecoder = (data, use) => {
    const all = nodesOf(data, name);
    const start = before ? Math.max(0, all.length - size) : 0;
    const nodes = decodeRows(all.slice(start, start + size), read, use);
    const next = before ? given : all.length > size ? cursorAt(all, size - 1, 0) : null;
    if (name === 'page') return { nodes, next };
    return { nodes, next, previous: !before ? given : start > 0 ? cursorAt(all, start, -1) : null };
  };
  return new BuiltQuery(list.builder, [list.block], decode, (pages) =>
    pageQuery(model, { ...options, first: size * pages }),
  );
}

// Both ways ask for one node more than the page, which shows whether another page lies beyond it.

function byPosition(list: ListBuilder, size: number, after: Place | undefined, before: Place | undefined): Pager {
  const offset = before ? Math.max(0, before.position - size - 1) : (after?.position ?? 0);
  list.chooseWhere(before ? before.position - offset : size + 1, offset);
  return { offset, sortValues: [] };
}

function byValues(list: ListBuilder, size: number, after: Place | undefined, before: Place | undefined): Pager {
  list.chooseWhere(size + 1);
  const place = after ?? before;
  if (place) {
    const { uid, values } = place;
    const cursor: Cursor = values.length ? { values, uid } : { uid };
    list.block.cursor = before ? { ...cursor, before: true } : cursor;
  }
  return { offset: 0, sortValues: list.keys.map((key, i) => selectSortValue(list, key, `_k${i}`)) };
}

/** Makes sure that the answer holds the value of a sort key, and returns its reader. */
function selectSortValue({ builder, block, selection }: ListBuilder, { via, member }: SortKey, alias: string) {
  if (!member) return () => undefined;
  const selected = via.length ? undefined : selection.aliases.get(member);
  if (selected !== undefined) return (node: Data) => node[selected];
  let field: Field = { ...(member.kind === 'edge' ? countField(builder, member) : predicateArgument(member)), alias };
  for (const edge of via.toReversed()) field = { ...narrowEdge(builder, edge, undefined, ''), alias, fields: [field] };
  block.fields = [...(block.fields ?? []), field];
  return (node: Data) =>
    via.reduce<Data | undefined>((holder, edge) => targetsIn(edge, holder?.[alias]).at(0), node)?.[alias];
}

function signatureOf(model: Model, searches: boolean, keys: readonly SortKey[]): string {
  let signature = `${model.name},${searches}`;
  for (const { name, descending, lang, locale } of keys) signature += `,${name},${descending},${lang ?? locale ?? ''}`;
  return signature;
}

function parseCursor(input: unknown, signature: string, at: string): Place | undefined {
  if (input === undefined || input === null) return undefined;
  try {
    const parts = JSON.parse(input as string) as [string, number, string, ...string[]];
    if (parts[0] === signature) return { position: parts[1], uid: parts[2], values: parts.slice(3) as string[] };
  } catch {
    // However it is malformed, the advice is the same.
  }
  return fail(at, 'give the `next` of a page of the same type and order');
}
