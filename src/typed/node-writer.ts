// Checks new nodes and patches against their types, and turns them into operations.
//
// A large write has millions of values, so no path is built for a value that is right. Each `at` here is relative, and
// an error gets the rest of its path on the way out.

import { hasCode } from '../base/errors.js';
import type { FacetChanges, OperationValue } from '../contract/operations.js';
import {
  arrayOf,
  fail,
  isObject,
  itemsOf,
  langOf,
  objectOf,
  optionsOf,
  refuseValue,
  under,
  type Input,
} from './input.js';
import { facetOf, forwardOf, memberOf, type EdgeMember, type Member, type Model, type ValueMember } from './model.js';
import type { OperationBuilder, WithFacets } from './operation-builder.js';
import { toOperand, toStored } from './values.js';

/** Far beyond any written input, and well within the stack. An object that holds itself gets here. */
const MAX_NESTING = 800;
const NUMERIC = /^(int|int64|float|bigfloat)$/;

export class NodeWriter {
  readonly #out: OperationBuilder;
  /** For each type, its fields that are required or have a default. */
  readonly #neverEmpty = new Map<Model, Member[]>();
  #depth = 0;

  constructor(out: OperationBuilder) {
    this.#out = out;
  }

  /** Returns the number of the new node. `implied` names the edge that it gets from the node that it is nested in. */
  insert(model: Model, input: Input, implied?: string): number {
    if (++this.#depth > MAX_NESTING) fail(this.#out.name, 'it nests too deeply', 'limit-exceeded');
    const node = this.#out.create(model);
    for (const key of Object.keys(input)) {
      try {
        const member = memberOf(model, key, '');
        const value = input[key];
        if (value !== undefined && value !== null) this.#write('add', node, member, value);
      } catch (error) {
        throw within(`.${key}`, error);
      }
    }
    this.#completeInsert(model, node, input, implied);
    this.#depth--;
    return node;
  }

  /** Applies a patch to the nodes of a number, leaving out the field `except`. */
  patch(model: Model, node: number, patch: Input, except?: Member): void {
    for (const key of Object.keys(patch)) {
      try {
        const member = memberOf(model, key, '');
        if (patch[key] !== undefined && member !== except) this.#patchField(node, member, patch[key]);
      } catch (error) {
        throw within(`.${key}`, error);
      }
    }
  }

  /** For a node that may turn out to be new: the defaults of the fields that none of its patches gives a value. */
  complete(model: Model, node: number, patches: readonly Input[]): void {
    for (const member of this.#neverEmptyIn(model)) {
      if (!patches.some((patch) => givesValue(patch, member))) this.#useDefault(node, member);
    }
  }

  /** Takes values out of a list, or edges away. */
  delete(node: number, member: Member, input: unknown): void {
    const out = this.#out;
    const items = itemsOf(input).map((item) => ({
      value: member.kind === 'edge' ? out.refer(item, '') : toOperand(member, item, ''),
      facets: undefined,
    }));
    if (items.length && member.kind === 'edge' && forwardOf(member).isRequired) refuseMissing('', forwardOf(member));
    if (member.kind !== 'edge' || member.via === undefined) out.changeList('delete', member, node, items);
    else
      for (const { value } of items)
        out.changeList('delete', member, value as number, [{ value: node, facets: undefined }]);
  }

  #completeInsert(model: Model, node: number, input: Input, implied: string | undefined): void {
    for (const member of this.#neverEmptyIn(model)) {
      if (member.name === implied) continue;
      if (!givesValue(input, member) || input[member.name] === null) this.#useDefault(node, member);
    }
  }

  #neverEmptyIn(model: Model): Member[] {
    let members = this.#neverEmpty.get(model);
    if (!members) {
      const all = [...model.members.values()];
      members = all.filter((member) => member.isRequired || (member.kind !== 'edge' && member.fallback !== undefined));
      this.#neverEmpty.set(model, members);
    }
    return members;
  }

  #useDefault(node: number, member: Member): void {
    const at = `.${member.name}`;
    if (member.kind === 'edge' || member.fallback === undefined) refuseMissing(at, member);
    this.#out.setDefault(member, node, toOperand(member, member.fallback, at));
  }

  #patchField(node: number, member: Member, value: unknown): void {
    if (value === null) return this.#clear(node, member);
    if (!isObject(value)) return this.#write('set', node, member, value);
    if (member.kind === 'edge' ? !member.isOne : member.isList) return this.#editList(node, member, value);
    if (member.kind === 'edge' || !NUMERIC.test(member.kind)) return this.#write('set', node, member, value);
    const amount = toStored(member, optionsOf(value, ['increment'], '').increment, '.increment');
    this.#out.increment(
      member,
      node,
      amount,
      member.fallback === undefined ? 0 : toOperand(member, member.fallback, ''),
    );
  }

  #clear(node: number, member: Member): void {
    const out = this.#out;
    if (member.kind === 'edge') {
      if (member.isRequired) refuseMissing('', member);
      if (member.via === undefined) out.clear(member, node);
      else out.changeList('set', member, node, [], member.target.name);
      return;
    }
    const { fallback, isRequired, hasLanguages } = member;
    if (fallback === undefined && isRequired) refuseMissing('', member);
    if (fallback === undefined || hasLanguages) out.clear(member, node);
    if (fallback !== undefined) out.set(member, node, toOperand(member, fallback, ''));
  }

  #editList(node: number, member: Member, changes: Input): void {
    const { add, remove } = optionsOf(changes, ['add', 'remove'], '');
    let step = '.remove';
    try {
      if (remove !== undefined) this.delete(node, member, remove);
      step = '.add';
      if (add !== undefined) this.#write('add', node, member, add);
    } catch (error) {
      throw within(step, error);
    }
  }

  /** Gives a field its value. A list is replaced by `set`, and added to by `add`. */
  #write(kind: 'set' | 'add', node: number, member: Member, input: unknown): void {
    const out = this.#out;
    if (member.kind === 'edge') this.#writeEdges(kind, node, member, input);
    else if (member.hasLanguages && isObject(input)) this.#translate(node, member, input);
    else if (!member.isList) out.set(member, node, toOperand(member, input, ''));
    else {
      const items = mapItems(input, (item) => ({ value: toOperand(member, item, ''), facets: undefined }));
      out.changeList(kind, member, node, items);
    }
  }

  #translate(node: number, member: ValueMember, texts: Input): void {
    for (const tag of Object.keys(texts)) {
      const text = texts[tag];
      const lang = tag && langOf(tag, '');
      // The untagged text cannot be null, which to DQL would mean every language.
      if (text === null && lang) this.#out.clear(member, node, lang);
      else if (text !== undefined) this.#out.set(member, node, toOperand(member, text, `.${tag}`), lang);
    }
  }

  #writeEdges(kind: 'set' | 'add', node: number, edge: EdgeMember, input: unknown): void {
    const out = this.#out;
    const { via, target, isList, isOne } = edge;
    const ends = isOne ? [this.#endOf(edge, input)] : mapItems(input, (item) => this.#endOf(edge, item));
    if (!isList) out.set(edge, node, ends[0].value, undefined, ends[0].facets);
    else if (via === undefined) out.changeList(kind, edge, node, ends);
    else if (kind === 'set') out.changeList(kind, edge, node, ends, target.name);
    else this.#addSources(node, forwardOf(edge), ends);
  }

  /** Adding to a reverse field is a write to the forward field of each of the other nodes. */
  #addSources(node: number, forward: Member, sources: readonly WithFacets[]): void {
    for (const { value: source, facets } of sources) {
      if (forward.isList) this.#out.changeList('add', forward, source as number, [{ value: node, facets }]);
      else this.#out.set(forward, source as number, node, undefined, facets);
    }
  }

  /** The other end of an edge is a uid, `{ uid }` or a new node. Either object may hold facets. */
  #endOf(edge: EdgeMember, input: unknown): WithFacets {
    if (typeof input === 'string') return { value: this.#out.expect(edge.target, input, ''), facets: undefined };
    const { fields, facets } = splitFacets(edge, objectOf(input, ''));
    if (!('uid' in fields)) return { value: this.insert(edge.target, fields, edge.via), facets };
    return { value: this.#out.expect(edge.target, optionsOf(fields, ['uid'], '').uid, ''), facets };
  }
}

/** Parts the members that start with `$`, which are facets, from the others. */
function splitFacets(edge: EdgeMember, input: Input): { fields: Input; facets: FacetChanges | undefined } {
  const fields = Object.create(null) as Record<string, unknown>;
  const named: [string, OperationValue | null][] = [];
  for (const [key, value] of Object.entries(input)) {
    if (key[0] !== '$') fields[key] = value;
    else if (value !== undefined && (value !== null || edge.facets.has(key))) {
      const facet = facetOf(edge, key, `.${key}`);
      named.push([facet.predicate, value === null ? null : toStored(facet, value, `.${key}`)]);
    }
  }
  return { fields, facets: named.length ? Object.fromEntries(named) : undefined };
}

/** True if the input has the field, and for a field with languages, the untagged text or `null`. */
function givesValue(input: Input, member: Member): boolean {
  const value = Object.hasOwn(input, member.name) ? input[member.name] : undefined;
  return (member.kind !== 'edge' && member.hasLanguages && isObject(value) ? value[''] : value) !== undefined;
}

function refuseMissing(at: string, { label, name }: Member): never {
  return refuseValue(at, `${label} is required`, name);
}

/** Maps the items of an array. An error gets its item's position as a step of its path. */
export function mapItems<Result>(input: unknown, map: (item: unknown, position: number) => Result): Result[] {
  const items = arrayOf(input, '');
  const results: Result[] = [];
  try {
    for (let i = 0; i < items.length; i++) results.push(map(items[i], i));
  } catch (error) {
    throw within(`[${results.length}]`, error);
  }
  return results;
}

/** Puts a step in front of an error's path. Too deep an input has no path worth showing. */
export function within(step: string, error: unknown): unknown {
  return hasCode(error, 'limit-exceeded') ? error : under(step, error);
}
