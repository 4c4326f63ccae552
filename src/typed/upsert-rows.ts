// The rows of an upsert. Its query sees only what was stored before it, so rows that share a key are matched here.

import type { Data } from '../contract/service.js';
import { expected, isObject, itemsOf, type Input } from './input.js';
import type { Model, ValueMember } from './model.js';
import { toStored } from './values.js';

/** The rows that are about one node. */
export interface RowGroup {
  /** The values by which its first row looks for a stored node. */
  readonly keys: readonly unknown[];
  /** The path to its first row. */
  readonly at: string;
  /** The node to insert if none is stored: the first row, with the later ones applied to it. */
  node: Input;
}

export class RowGroups {
  readonly #model: Model;
  readonly #key: ValueMember;
  readonly #byValue = new Map<string, RowGroup>();

  constructor(model: Model, key: ValueMember) {
    this.#model = model;
    this.#key = key;
  }

  /** Returns the row's group, and the patch that it makes to a stored node. */
  add(row: Input, at: string): { group: RowGroup; patch: Input } {
    const key = this.#key;
    const given = row[key.name];
    const isList = key.isList;
    const here = `${at}.${key.name}`;
    const keys = (isList ? itemsOf(given) : [given]).map((value) => toStored(key, value, here));
    if (!keys.length) expected(here, 'at least one value to find the node by', given, 'invalid-value');
    const earlier = keys.map((value) => this.#byValue.get(String(value))).find((group) => group !== undefined);
    const group = earlier ?? { keys, at, node: {} };
    // One element of a list finds its node, and leaves the other elements alone.
    const isElement = isList && !Array.isArray(given);
    const held = itemsOf(group.node[key.name] ?? []);
    const values = isElement && earlier ? held : keys;
    for (const value of held) this.#byValue.delete(String(value));
    for (const value of values) this.#byValue.set(String(value), group);
    const node = isElement ? { ...row, [key.name]: values } : row;
    group.node = earlier ? applied(this.#model, group.node, node) : node;
    return { group, patch: isElement ? { ...row, [key.name]: undefined } : row };
  }
}

/** What `update` would make of the node. */
function applied(model: Model, node: Input, row: Input): Input {
  const result: Data = { ...node };
  for (const [name, value] of definedIn(row)) {
    const member = model.members.get(name);
    const old = node[name];
    if (!member || value === null || old === undefined || old === null) result[name] = value;
    else if (member.kind !== 'edge' && member.hasLanguages) result[name] = overlaid(textsOf(old), textsOf(value));
    else result[name] = member.kind === 'edge' ? withEarlierFacets(old, value) : value;
  }
  return result;
}

function withEarlierFacets(old: unknown, links: unknown): unknown {
  const earlier = new Map<unknown, Input>(
    itemsOf(old).flatMap((link) => (isObject(link) && link.uid ? [[link.uid, link]] : [])),
  );
  const merge = (link: unknown) => {
    const end = isObject(link) ? link : { uid: link };
    const known = earlier.get(end.uid);
    return known ? overlaid(known, end) : link;
  };
  return Array.isArray(links) ? links.map(merge) : merge(links);
}

function textsOf(value: unknown): Input {
  return isObject(value) ? value : { '': value };
}

function overlaid(under: Input, over: Input): Input {
  return { ...under, ...Object.fromEntries(definedIn(over)) };
}

function definedIn(input: Input): [string, unknown][] {
  return Object.entries(input).filter(([, value]) => value !== undefined);
}
