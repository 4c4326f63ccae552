// Collects the operations of one typed write. Rows that change the same predicate in the same way share one operation.

import type {
  CreateOperation,
  ExpectOperation,
  FacetChanges,
  FindOperation,
  Operation,
  OperationList,
  OperationValue,
} from '../contract/operations.js';
import type { Uid } from '../contract/service.js';
import type { ScalarType } from '../dql/schema-tree.js';
import { uidOf } from './input.js';
import {
  forwardOf,
  storedType,
  variantsOf,
  type EdgeMember,
  type Member,
  type Model,
  type ValueMember,
} from './model.js';

/** Any operation that changes facts, while rows are added to it. */
interface OpenOperation {
  readonly kind: 'set' | 'add' | 'delete' | 'clear' | 'increment' | 'move';
  readonly predicate: string;
  readonly valueType: ScalarType;
  readonly nodes: number[];
  readonly values: OperationValue[];
  readonly counts: number[] | undefined;
  readonly reverse: string | undefined;
  readonly keepsSources?: true;
  readonly isOrdered?: true;
  readonly hasBlobs?: true;
  before?: (number | null)[];
  langs?: string[];
  facets?: (FacetChanges | null)[];
}

/** A value with the facets to change on it, as the end of an edge has them. */
export interface WithFacets {
  readonly value: OperationValue;
  readonly facets: FacetChanges | undefined;
}

/** The nodes that a write names by uid. Each mention has its own number, since the engine finds repeats for less. */
interface Mentions {
  readonly nodes: number[];
  readonly uids: Uid[];
}

export class OperationBuilder {
  #nodeCount = 0;
  readonly #expected = new Map<Model, Mentions>();
  readonly #referred: Mentions = { nodes: [], uids: [] };
  /** The operations that bind the nodes which the write is about. */
  readonly #targets: Operation[] = [];
  /** The operations that bind numbers by way of other numbers, which may be those of new nodes. */
  readonly #dependents: Operation[] = [];
  /** The operations that find existing nodes by their keys. */
  readonly #found: Operation[] = [];
  readonly #created = new Map<Model, number[]>();
  readonly #changes: OpenOperation[] = [];
  /** For each predicate, its last operation. A row joins no other, since that would change the order. */
  readonly #last = new Map<string, OpenOperation>();
  readonly #defaults = new Map<ValueMember, OpenOperation>();
  readonly #removed: number[] = [];

  constructor(readonly name: string) {}

  /** A number that is not in use. */
  newNumber(): number {
    return this.#nodeCount++;
  }

  /** The number of a new node. */
  create(model: Model): number {
    const node = this.newNumber();
    if (!this.#created.get(model)?.push(node)) this.#created.set(model, [node]);
    return node;
  }

  /** The numbers of the new nodes of a type. */
  newNodesOf(model: Model): readonly number[] {
    return this.#created.get(model) ?? [];
  }

  /** Binds numbers from `newNumber` to the nodes with some keys. `isDependent` is true if those keys hold edges. */
  bindByKey(operation: CreateOperation | ExpectOperation, isDependent: boolean): void {
    (isDependent ? this.#dependents : operation.kind === 'expect' ? this.#found : this.#targets).push(operation);
  }

  /** Binds a number from `newNumber` to the node of another. */
  alias(node: number, other: number): void {
    this.#dependents.push({ kind: 'alias', nodes: [node], others: [other] });
  }

  /** The number of a node that has to exist. */
  expect(model: Model, uid: unknown, at: string): number {
    let mentions = this.#expected.get(model);
    if (!mentions) this.#expected.set(model, (mentions = { nodes: [], uids: [] }));
    return this.#mention(mentions, uidOf(uid, at));
  }

  /** The number of a node that need not exist. */
  refer(uid: unknown, at: string): number {
    return this.#mention(this.#referred, uidOf(uid, at));
  }

  /** The number of all the nodes that match. */
  find({ name }: Model, target: FindOperation['target']): number {
    const node = this.newNumber();
    this.#targets.push({ kind: 'find', type: name, nodes: [node], target });
    return node;
  }

  set(member: Member, node: number, value: OperationValue, lang?: string, facets?: FacetChanges): void {
    pushValue(this.#row('set', member, node, undefined), value, lang, facets);
  }

  /** Sets a value only if the node turns out to be new. It comes after all the other changes. */
  setDefault(member: ValueMember, node: number, value: OperationValue): void {
    let operation = this.#defaults.get(member);
    if (!operation) this.#defaults.set(member, (operation = openOperation('set', member, false)));
    operation.nodes.push(node);
    operation.values.push(value);
  }

  /** Replaces a list, adds to it or deletes from it. `reverse` is the type of the sources of a reverse field. */
  changeList(
    kind: 'set' | 'add' | 'delete',
    member: Member,
    node: number,
    items: readonly WithFacets[],
    reverse?: string,
  ): void {
    const operation = this.#row(kind, member, node, items.length, reverse);
    for (const { value, facets } of items) pushValue(operation, value, undefined, facets);
  }

  clear(member: Member, node: number, lang?: string): void {
    const operation = this.#row('clear', member, node, undefined);
    if (lang) padded((operation.langs ??= []), operation.nodes.length - 1, '').push(lang);
  }

  increment(member: ValueMember, node: number, amount: OperationValue, start: OperationValue): void {
    const operation = this.#row('increment', member, node, undefined);
    Object.assign(operation, { start, ...(member.kind === 'int' && { staysSafe: true }) });
    operation.values.push(amount);
  }

  /** Puts the edge to `target` in front of the one to `before`, or at the end. */
  move(edge: EdgeMember, node: number, target: number, before: number | null): void {
    const operation = this.#row('move', edge, node, undefined);
    operation.values.push(target);
    (operation.before ??= []).push(before);
  }

  /** Each node number with the untagged value that the write sets in a field which is no list. */
  *valuesSetIn({ predicate }: Member): Generator<[node: number, value: OperationValue]> {
    for (const { kind, nodes, values, langs } of this.#changes.filter((change) => change.predicate === predicate)) {
      if (kind === 'set') for (const [row, node] of nodes.entries()) if (!langs?.[row]) yield [node, values[row]];
    }
  }

  remove(node: number): void {
    this.#removed.push(node);
  }

  /** Linked nodes are checked first, so that a missing one fails the write even if its target matches nothing. */
  finish(): OperationList {
    const operations: Operation[] = [];
    for (const [model, { nodes, uids }] of this.#expected) {
      operations.push({ kind: 'expect', types: variantsOf(model).map(({ name }) => name), nodes, target: { uids } });
    }
    if (this.#referred.nodes.length) operations.push({ kind: 'refer', ...this.#referred });
    operations.push(...this.#found, ...this.#targets);
    for (const [{ name: type }, nodes] of this.#created) operations.push({ kind: 'create', type, nodes });
    for (const dependent of this.#dependents) operations.push(dependent);
    for (const change of this.#changes) operations.push(change as Operation);
    for (const change of this.#defaults.values()) operations.push({ ...change, kind: 'set', isDefault: true });
    if (this.#removed.length) operations.push({ kind: 'remove', nodes: this.#removed });
    return { name: this.name, operations };
  }

  #mention({ nodes, uids }: Mentions, uid: Uid): number {
    const node = this.newNumber();
    nodes.push(node);
    uids.push(uid);
    return node;
  }

  /** Starts a row, and returns the operation to push its values to. `count` is given for a list. */
  #row(kind: OpenOperation['kind'], member: Member, node: number, count: number | undefined, reverse?: string) {
    let operation = this.#last.get(member.predicate);
    const isList = count !== undefined;
    if (operation?.kind !== kind || (operation.counts !== undefined) !== isList || operation.reverse !== reverse) {
      operation = openOperation(kind, member, isList, reverse);
      this.#last.set(member.predicate, operation);
      this.#changes.push(operation);
    }
    operation.nodes.push(node);
    if (isList) operation.counts?.push(count);
    return operation;
  }
}

function openOperation(kind: OpenOperation['kind'], member: Member, isList: boolean, reverse?: string): OpenOperation {
  const { predicate } = member;
  const valueType = storedType(member.kind);
  const keepsSources = reverse !== undefined && member.kind === 'edge' && forwardOf(member).isRequired;
  const isOrdered = member.kind === 'edge' && forwardOf(member).isOrdered && (kind === 'set' || kind === 'add');
  const flags = { ...(keepsSources && { keepsSources }), ...(isOrdered && { isOrdered }) };
  const hasBlobs = member.kind === 'blob';
  const counts = isList ? [] : undefined;
  return {
    kind,
    predicate,
    valueType,
    nodes: [],
    values: [],
    counts,
    reverse,
    ...flags,
    ...(hasBlobs && { hasBlobs }),
  };
}

function pushValue(operation: OpenOperation, value: OperationValue, lang?: string, facets?: FacetChanges): void {
  const position = operation.values.push(value) - 1;
  if (lang) padded((operation.langs ??= []), position, '').push(lang);
  if (facets) padded((operation.facets ??= []), position, null).push(facets);
}

function padded<Item>(items: Item[], length: number, filler: Item): Item[] {
  while (items.length < length) items.push(filler);
  return items;
}
