// Checks new nodes and patches against their types, and turns them into operations.
//
// A large write has millions of values, so no path is built for a value that is right. Each `at` here is relative, and
// an error gets the rest of its path on the way out.

import { hasCode } from '../base/errors.js';
import type { OperationList, OperationValue } from '../contract/operations.js';
import { changesMoreThan, fillInserted, fillUpdated, fillUpserted, refuseMissing } from './defaults.js';
import { readEdgeInput } from './edge-input.js';
import { arrayOf, expected, fail, isObject, itemsOf, langOf, objectOf, optionsOf, under, type Input } from './input.js';
import { KeyedNodes, type KeyedNode } from './keyed-nodes.js';
import {
  edgeOf,
  forwardOf,
  memberOf,
  writable,
  type EdgeMember,
  type Member,
  type Model,
  type ValueMember,
} from './model.js';
import type { OperationBuilder, WithFacets } from './operation-builder.js';
import { withoutReadOnly } from './read-rows.js';
import { uniqueKeyIn, uniqueKeyNamed, type UniqueKey } from './unique-keys.js';
import { toOperand, toStored, toValidOperand } from './values.js';

/** Far beyond any written input, and well within the stack. An object that holds itself gets here. */
const MAX_NESTING = 800;
const NUMERIC = /^(int|int64|float|bigfloat)$/;
const LIST_CHANGES = ['add', 'remove'];
const ORDERED_CHANGES = [...LIST_CHANGES, 'move', 'before'];

export class NodeWriter {
  readonly #out: OperationBuilder;
  readonly #keyed: KeyedNodes;
  /** For each uid in a key, the number of its first mention, so that equal keys have equal values. */
  readonly #keyUids = new Map<unknown, number>();
  #depth = 0;

  constructor(out: OperationBuilder) {
    this.#out = out;
    this.#keyed = new KeyedNodes(out);
  }

  /** Returns the number of the new node. `implied` names the edge that it gets from the node that it is nested in. */
  insert(model: Model, input: Input, implied?: string): number {
    this.#descend();
    const node = this.#out.create(model);
    for (const key of Object.keys(input)) {
      try {
        const member = memberOf(model, key, '');
        const value = input[key];
        if (value !== undefined && value !== null) this.#write('add', node, writable(member), value);
      } catch (error) {
        throw within(`.${key}`, error);
      }
    }
    fillInserted(this.#out, model, node, input, implied);
    this.#depth--;
    return node;
  }

  /** Applies a patch to the nodes of a number. */
  update(model: Model, node: number, input: Input): void {
    const patch = withoutReadOnly(model, input);
    this.#patch(model, node, patch, []);
    if (changesMoreThan([], patch)) fillUpdated(this.#out, model, node, [patch]);
  }

  /** Applies a row to the node that has its values of `key`, which is made if need be. Returns its number. */
  upsert(model: Model, key: UniqueKey, input: Input): number {
    const keyed = this.#upsert(model, key, withoutReadOnly(model, input));
    keyed.isResult = true;
    return keyed.node;
  }

  unlink(model: Model, node: number, field: string, others: unknown): void {
    this.#delete(node, writable(edgeOf(model, field, '')), others);
    fillUpdated(this.#out, model, node, []);
  }

  /** The whole write. Only now is it known what all the rows about one node leave out. */
  finish(): OperationList {
    const keyed = this.#keyed;
    keyed.matchWithinWrite();
    for (const one of keyed.all) if (one.rows.length && one.sameAs === undefined) fillUpserted(this.#out, one);
    keyed.bind();
    return this.#out.finish();
  }

  /** Takes values out of a list, or edges away. */
  #delete(node: number, member: Member, input: unknown): void {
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

  #descend(): void {
    if (++this.#depth > MAX_NESTING) fail(this.#out.name, 'it nests too deeply', 'limit-exceeded');
  }

  #patch(model: Model, node: number, patch: Input, except: readonly Member[]): void {
    for (const key of Object.keys(patch)) {
      try {
        const member = memberOf(model, key, '');
        if (patch[key] !== undefined && !except.includes(member)) this.#patchField(node, writable(member), patch[key]);
      } catch (error) {
        throw within(`.${key}`, error);
      }
    }
  }

  #upsert(model: Model, key: UniqueKey, row: Input): KeyedNode {
    const replacesList = key[0].isList && Array.isArray(row[key[0].name]);
    const keyed = this.#named(model, key, row, true, replacesList);
    keyed.rows.push(row);
    // The node has the key already, unless the row replaces a whole list of keys.
    this.#patch(model, keyed.node, row, replacesList ? [] : key);
    return keyed;
  }

  /** The node that has the row's values of `key`. They are validated only if they may be stored. */
  #named(model: Model, key: UniqueKey, row: Input, mayCreate: boolean, replacesList = false): KeyedNode {
    this.#descend();
    const values: OperationValue[] = [];
    const withFacets: [EdgeMember, WithFacets][] = [];
    for (const member of key) {
      const given = row[member.name];
      try {
        if (member.kind === 'edge') {
          const end = this.#endOf(member, given);
          values.push(this.#firstNumberOf(isObject(given) ? given.uid : given, end.value as number));
          if (end.facets && mayCreate) withFacets.push([member, end]);
        } else {
          const convert = mayCreate ? toValidOperand : toOperand;
          for (const item of member.isList ? itemsOf(given) : [given]) values.push(convert(member, item, ''));
          if (!values.length) expected('', 'at least one value to find the node by', given, 'invalid-value');
        }
      } catch (error) {
        throw within(`.${member.name}`, error);
      }
    }
    const keyed = this.#keyed.named(model, key, values, replacesList);
    for (const [edge, { value, facets }] of withFacets) this.#out.set(edge, keyed.node, value, undefined, facets);
    this.#depth--;
    return keyed;
  }

  #firstNumberOf(uid: unknown, node: number): number {
    if (uid !== undefined && !this.#keyUids.has(uid)) this.#keyUids.set(uid, node);
    return this.#keyUids.get(uid) ?? node;
  }

  #patchField(node: number, member: Member, value: unknown): void {
    if (value === null) return this.#clear(node, member);
    if (!isObject(value)) return this.#write('set', node, member, value);
    if (member.kind === 'edge' ? !member.isOne : member.isList) return this.#editList(node, member, value);
    if (member.kind === 'edge' || !NUMERIC.test(member.kind)) return this.#write('set', node, member, value);
    const amount = toStored(member, optionsOf(value, ['increment'], '').increment, '.increment');
    if (member.validators) fail('', 'its validator cannot see a sum. Read and write the number in a transaction');
    const start = member.fallback === undefined ? 0 : toOperand(member, member.fallback, '');
    this.#out.increment(member, node, amount, start);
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
    const isOrdered = member.kind === 'edge' && member.isOrdered;
    const { add, remove, move, before } = optionsOf(changes, isOrdered ? ORDERED_CHANGES : LIST_CHANGES, '');
    if (remove !== undefined) checking('.remove', () => this.#delete(node, member, remove));
    if (member.kind !== 'edge') {
      if (add !== undefined) checking('.add', () => this.#write('add', node, member, add));
      return;
    }
    const added = add === undefined ? [] : checking('.add', () => this.#writeEdges('add', node, member, add));
    if (move === undefined && before === undefined) return;
    if (move === undefined && add === undefined) fail('.before', 'it goes with move or add');
    const moved = move === undefined ? added : [checking('.move', () => this.#endOf(member, move))];
    const next = before == null ? null : checking('.before', () => this.#endOf(member, before).value as number);
    for (const { value } of moved) this.#out.move(member, node, value as number, next);
  }

  /** Gives a field its value. A list is replaced by `set`, and added to by `add`. */
  #write(kind: 'set' | 'add', node: number, member: Member, input: unknown): void {
    const out = this.#out;
    if (member.kind === 'edge') this.#writeEdges(kind, node, member, input);
    else if (member.hasLanguages && isObject(input)) this.#translate(node, member, input);
    else if (!member.isList) out.set(member, node, toValidOperand(member, input, ''));
    else {
      const items = mapItems(input, (item) => ({ value: toValidOperand(member, item, ''), facets: undefined }));
      out.changeList(kind, member, node, items);
    }
  }

  #translate(node: number, member: ValueMember, texts: Input): void {
    for (const tag of Object.keys(texts)) {
      const text = texts[tag];
      const lang = tag && langOf(tag, '');
      // The untagged text cannot be null, which to DQL would mean every language.
      if (text === null && lang) this.#out.clear(member, node, lang);
      else if (text !== undefined) this.#out.set(member, node, toValidOperand(member, text, `.${tag}`), lang);
    }
  }

  /** Returns the other ends. */
  #writeEdges(kind: 'set' | 'add', node: number, edge: EdgeMember, input: unknown): WithFacets[] {
    const out = this.#out;
    const { via, target, isList, isOne } = edge;
    const ends = isOne ? [this.#endOf(edge, input)] : mapItems(input, (item) => this.#endOf(edge, item));
    if (!isList) out.set(edge, node, ends[0].value, undefined, ends[0].facets);
    else if (via === undefined) out.changeList(kind, edge, node, ends);
    else if (kind === 'set') out.changeList(kind, edge, node, ends, target.name);
    else this.#addSources(node, forwardOf(edge), ends);
    return ends;
  }

  /** Adding to a reverse field is a write to the forward field of each of the other nodes. */
  #addSources(node: number, forward: Member, sources: readonly WithFacets[]): void {
    for (const { value: source, facets } of sources) {
      if (forward.isList) this.#out.changeList('add', forward, source as number, [{ value: node, facets }]);
      else this.#out.set(forward, source as number, node, undefined, facets);
    }
  }

  /** The other end of an edge is a uid, `{ uid }`, `{ $find }`, `{ $upsert }` or a new node. An object may hold facets. */
  #endOf(edge: EdgeMember, input: unknown): WithFacets {
    if (typeof input === 'string') return { value: this.#out.expect(edge.target, input, ''), facets: undefined };
    const { model, fields, facets, lookUp } = readEdgeInput(edge, objectOf(input, ''));
    if (lookUp) {
      const row = objectOf(lookUp.values, `.${lookUp.key}`);
      const { node } = checking(`.${lookUp.key}`, () => this.#lookUp(edge, model, row, lookUp.mayCreate));
      return { value: node, facets };
    }
    if (!('uid' in fields)) return { value: this.insert(model, fields, edge.via), facets };
    return { value: this.#out.expect(model, optionsOf(fields, ['uid'], '').uid, ''), facets };
  }

  #lookUp(edge: EdgeMember, model: Model, row: Input, mayCreate: boolean): KeyedNode {
    if (!mayCreate) return this.#named(model, uniqueKeyNamed(model, Object.keys(row), ''), row, false);
    this.#descend();
    const keyed = this.#upsert(model, uniqueKeyIn(model, row, ''), row);
    keyed.implied ??= edge.via;
    this.#depth--;
    return keyed;
  }
}

/** Runs `work`, whose errors have paths that are relative to `at`. */
export function checking<T>(at: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw within(at, error);
  }
}

/** Maps the items of an array. An error gets its item's position as a step of its path. */
export function mapItems<Result>(input: unknown, map: (item: unknown) => Result): Result[] {
  const items = arrayOf(input, '');
  const results: Result[] = [];
  try {
    for (let i = 0; i < items.length; i++) results.push(map(items[i]));
  } catch (error) {
    throw within(`[${results.length}]`, error);
  }
  return results;
}

/** Puts a step in front of an error's path. Too deep an input has no path worth showing. */
function within(step: string, error: unknown): unknown {
  return hasCode(error, 'limit-exceeded') ? error : under(step, error);
}
