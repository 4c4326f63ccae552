// The nodes that one write names by unique values: the rows of an upsert, and the ends of `$find` and `$upsert` edges.
// The engine looks all their keys up before it applies any change, so those that are one node are matched here.

import type { OperationValue, ValueColumn } from '../contract/operations.js';
import { fail, type Input } from './input.js';
import { storedType, type Member, type Model } from './model.js';
import type { OperationBuilder } from './operation-builder.js';
import type { UniqueKey } from './unique-keys.js';

export interface KeyedNode {
  readonly node: number;
  readonly model: Model;
  readonly key: UniqueKey;
  /** What a stored node is looked up by: a value for each field of the key, or the elements of a unique list. */
  readonly values: readonly OperationValue[];
  /** The patches that the write applies to it. Without any, the node has to exist. */
  readonly rows: Input[];
  /** For a unique list, its elements after those rows. */
  elements: readonly OperationValue[];
  /** True if the write gives its uid as a result. */
  isResult: boolean;
  /** The edge that it gets from the node that it is nested in. */
  implied?: string;
  /** A required field that the rows leave out, so that the node has to exist. */
  lacks?: Member;
  /** The number of the same node, if the write inserts it or names it by another key too. */
  sameAs?: number;
}

export class KeyedNodes {
  readonly all: KeyedNode[] = [];
  readonly #out: OperationBuilder;
  readonly #byKey = new Map<UniqueKey, Map<OperationValue, KeyedNode>>();

  constructor(out: OperationBuilder) {
    this.#out = out;
  }

  /** The node with these values. For a unique list, it is one that has any of them, and they may replace its list. */
  named(model: Model, key: UniqueKey, values: readonly OperationValue[], replacesList: boolean): KeyedNode {
    let byValue = this.#byKey.get(key);
    if (!byValue) this.#byKey.set(key, (byValue = new Map<OperationValue, KeyedNode>()));
    const elements = key.length > 1 ? [JSON.stringify(values.map(String))] : values.map(comparable);
    let keyed: KeyedNode | undefined;
    for (const element of elements) keyed ??= byValue.get(element);
    if (keyed && !replacesList) return keyed;
    if (keyed) {
      for (const element of keyed.elements) byValue.delete(element);
      keyed.elements = elements;
    } else {
      const node = this.#out.newNumber();
      keyed = { node, model, key, values, rows: [], elements, isResult: false };
      this.all.push(keyed);
    }
    for (const element of elements) byValue.set(element, keyed);
    return keyed;
  }

  /** Finds the ends of edges whose unique value the write itself gives to another of its nodes. */
  matchWithinWrite(): void {
    const matched = new Set<number>();
    for (const [key, byValue] of this.#byKey) {
      const ends = [...byValue.values()].filter(({ isResult }) => !isResult);
      if (!ends.length || key.length > 1 || key[0].isList) continue;
      const { model } = ends[0];
      const upserted = this.all.filter((other) => other.model === model && other.key !== key);
      const others = new Set(upserted.map(({ node }) => node).concat(this.#out.newNodesOf(model)));
      for (const [node, value] of others.size ? this.#out.valuesSetIn(key[0]) : []) {
        const end = byValue.get(comparable(value));
        if (!end || end.isResult || !others.has(node) || matched.has(node)) continue;
        end.sameAs = node;
        matched.add(end.node);
      }
    }
  }

  /** Adds the operations that bind the numbers. A key may hold an edge to another of these nodes, which goes first. */
  bind(): void {
    for (let waiting = this.all; waiting.length;) {
      const unbound = new Set(waiting.some(dependsOnNodes) ? waiting.map(({ node }) => node) : []);
      const isReady = (keyed: KeyedNode) => !unbound.size || !nodesNeededBy(keyed).some((node) => unbound.has(node));
      const ready = waiting.filter(isReady);
      if (!ready.length) fail('', 'the unique values of its nodes lead in a circle');
      for (const { node, sameAs } of ready) if (sameAs !== undefined) this.#out.alias(node, sameAs);
      for (const alike of groupAlike(ready)) this.#bindAlike(alike);
      waiting = waiting.filter((keyed) => !isReady(keyed));
    }
  }

  #bindAlike(alike: readonly KeyedNode[]): void {
    const [{ model, key: members, rows, lacks }] = alike;
    const nodes = alike.map(({ node }) => node);
    const key = members.map((member, field) => columnOf(member, field, alike));
    this.#out.bindByKey(
      rows.length && !lacks
        ? { kind: 'create', type: model.name, nodes, key }
        : { kind: 'expect', types: [model.name], nodes, target: { key }, lacks: lacks?.predicate },
      dependsOnNodes(alike[0]),
    );
  }
}

/** A number and a bigint may be the same key. */
function comparable(value: OperationValue): OperationValue {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function dependsOnNodes({ key, sameAs }: KeyedNode): boolean {
  return sameAs !== undefined || key.some(({ kind }) => kind === 'edge');
}

function nodesNeededBy({ key, values, sameAs }: KeyedNode): number[] {
  return sameAs === undefined ? (values.filter((_, field) => key[field]?.kind === 'edge') as number[]) : [sameAs];
}

/** The nodes that can share one operation: those with the same key that are made, found, or lack the same field. */
function groupAlike(nodes: readonly KeyedNode[]): KeyedNode[][] {
  const byKey = new Map<UniqueKey, Map<Member | boolean, KeyedNode[]>>();
  for (const keyed of nodes) {
    if (keyed.sameAs !== undefined) continue;
    let groups = byKey.get(keyed.key);
    if (!groups) byKey.set(keyed.key, (groups = new Map<Member | boolean, KeyedNode[]>()));
    const group = keyed.lacks ?? keyed.rows.length > 0;
    if (!groups.get(group)?.push(keyed)) groups.set(group, [keyed]);
  }
  return [...byKey.values()].flatMap((groups) => [...groups.values()]);
}

function columnOf({ predicate, kind, isList }: Member, field: number, nodes: readonly KeyedNode[]): ValueColumn {
  const valueType = storedType(kind);
  if (!isList) return { predicate, valueType, values: nodes.map(({ values }) => values[field]) };
  const counts = nodes.map(({ values }) => values.length);
  return { predicate, valueType, values: nodes.flatMap(({ values }) => values), counts };
}
