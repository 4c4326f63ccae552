// What one typed write does to one predicate. It reads the facts that the write depends on, and runs the operations on
// those. What is left to send is plain statements about known nodes, which mean the same however often they arrive.

import { GraphError } from '../../base/errors.js';
import {
  incrementOverflow,
  rowStarts,
  type FacetChanges,
  type FactColumn,
  type FactOperation,
  type IncrementOperation,
  type SetOperation,
} from '../../contract/operations.js';
import type { Data, Uid } from '../../contract/service.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import { valueKey } from '../../values/compare.js';
import { normalizeInt } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';
import { nodesIn, storedValue } from '../read/answers.js';
import { operandOf } from './operands.js';

/** A value, or the uid that an edge leads to with the edge's facets. */
export interface FieldFact {
  readonly object: Value | Uid;
  readonly lang?: string;
  readonly facets?: FacetChanges;
}

/** One node's facts, by target, by value in a list, and otherwise by language. */
export class NodeFacts {
  readonly stored = new Map<string, FieldFact>();
  readonly current = new Map<string, FieldFact>();
  /** The languages in which single values are deleted without being read. `''` stands for a field that has none. */
  readonly cleared = new Set<string>();
}

export class FieldChanges {
  readonly nodes = new Map<Uid, NodeFacts>();
  /** For each target of a reverse field, the nodes of the field's type whose edges may lead to it. */
  private readonly sources = new Map<Uid, Set<Uid>>();

  constructor(readonly predicate: PredicateSchema) {}

  /** Takes in what a node holds: the output of the predicate, under the alias `facts`. */
  load(subject: Uid, output: unknown): void {
    const { stored, current } = this.of(subject);
    const { type } = this.predicate;
    for (const item of nodesIn(output)) {
      const fact =
        type === 'uid' ? { object: item.uid as Uid, facets: facetsIn(item) } : { object: storedValue(item, type) };
      for (const facts of [stored, current]) facts.set(this.keyOf(fact), fact);
    }
  }

  /** Takes in a node's text in every language: the output of `predicate@*`. */
  loadLanguages(subject: Uid, node: Data): void {
    const { stored, current } = this.of(subject);
    for (const [key, text] of Object.entries(node)) {
      const lang = key.slice(this.predicate.name.length + 1);
      const fact = { object: storedValue(text, 'string'), lang };
      if (key !== 'uid') for (const facts of [stored, current]) facts.set(lang, fact);
    }
  }

  noteSource(source: Uid, target: Uid): void {
    if (!this.sources.get(target)?.add(source)) this.sources.set(target, new Set([source]));
  }

  /** `subjectsOf` gives the nodes of a row, and `uids` those of any number. */
  apply(
    operation: FactOperation,
    subjectsOf: (row: number) => readonly Uid[],
    uids: readonly (readonly Uid[])[],
  ): void {
    const starts = operation.kind === 'clear' ? [] : rowStarts(operation);
    for (let row = 0; row < operation.nodes.length; row++) {
      const facts = operation.kind === 'clear' ? [] : factsOf(operation, starts[row], starts[row + 1], uids);
      for (const subject of subjectsOf(row)) {
        if (operation.kind === 'clear') this.clear(subject, operation.langs?.[row] ?? '');
        else if (operation.kind === 'increment') this.increment(subject, operation, facts[0].object as Value);
        else if (operation.kind === 'delete')
          for (const fact of facts) this.of(subject).current.delete(this.keyOf(fact));
        else if (operation.kind === 'set' && operation.reverse) this.replaceSources(subject, operation, facts, uids);
        else this.set(subject, facts, operation.kind === 'set');
      }
    }
  }

  private of(subject: Uid): NodeFacts {
    let facts = this.nodes.get(subject);
    if (!facts) this.nodes.set(subject, (facts = new NodeFacts()));
    return facts;
  }

  private get isSingleValue(): boolean {
    return !this.predicate.list && this.predicate.type !== 'uid';
  }

  private keyOf({ object, lang = '' }: FieldFact): string {
    return typeof object === 'string' ? object : this.isSingleValue ? lang : valueKey(object);
  }

  private clear(subject: Uid, lang: string): void {
    const { current, cleared } = this.of(subject);
    if (lang) current.delete(lang);
    else current.clear();
    // Languages are deleted one by one. After a star, setting the untagged text would bring the others back.
    if (this.isSingleValue && (lang || !this.predicate.lang)) cleared.add(lang);
  }

  /** A fact that is set again keeps the facets that are not named. */
  private set(subject: Uid, facts: readonly FieldFact[], replacesAll: boolean): void {
    const { current } = this.of(subject);
    const replaces = !this.isSingleValue && (replacesAll || !this.predicate.list);
    const earlier = replaces ? new Map(current) : current;
    if (replaces) current.clear();
    for (const fact of facts) {
      const key = this.keyOf(fact);
      const same = current.get(key) ?? earlier.get(key);
      if (typeof fact.object !== 'string') current.set(key, this.isSingleValue ? fact : (same ?? fact));
      else {
        current.set(key, { ...fact, facets: { ...same?.facets, ...fact.facets } });
        this.sources.get(fact.object)?.add(subject);
      }
    }
  }

  private replaceSources(
    target: Uid,
    operation: SetOperation,
    facts: readonly FieldFact[],
    uids: readonly (readonly Uid[])[],
  ) {
    const staying = new Set(facts.map(({ object }) => object));
    for (const source of this.sources.get(target) ?? []) {
      if (staying.has(source) || !this.of(source).current.delete(target) || !operation.keepsSources) continue;
      if (operation.values.some((node) => uids[node as number].includes(source))) continue;
      const { name: field } = this.predicate;
      throw new GraphError('invalid-value', `${field} is required, and ${source} would lose it.`, { field });
    }
    this.sources.set(target, new Set());
    for (const { object, facets } of facts) this.set(object as Uid, [{ object: target, facets }], false);
  }

  private increment(subject: Uid, operation: IncrementOperation, amount: Value): void {
    const { current } = this.of(subject);
    const { predicate, valueType, start, staysSafe } = operation;
    const before = (current.get('')?.object as Value | undefined) ?? operandOf(predicate, valueType, start);
    const [a, b] = [before.value, amount.value] as number[];
    const isInt = before.type === 'int' && amount.type === 'int';
    const sum = isInt ? normalizeInt(BigInt(a) + BigInt(b)) : Number(a) + Number(b);
    if (!Number.isFinite(Number(sum)) || (staysSafe && typeof sum === 'bigint')) throw incrementOverflow(operation);
    current.set('', { object: { type: isInt ? 'int' : 'float', value: sum } as Value });
  }
}

function factsOf(column: FactColumn, from: number, to: number, uids: readonly (readonly Uid[])[]): FieldFact[] {
  const { predicate, valueType, values, langs, facets } = column;
  return values.slice(from, to).flatMap((input, i): FieldFact[] => {
    if (valueType !== 'uid') return [{ object: operandOf(predicate, valueType, input), lang: langs?.[from + i] }];
    return uids[input as number].map((object) => ({ object, facets: facets?.[from + i] ?? undefined }));
  });
}

function facetsIn(target: Data): FacetChanges {
  const facets = Object.entries(target).filter(([key]) => key !== 'uid');
  return Object.fromEntries(facets.map(([key, facet]) => [key.slice(key.indexOf('|') + 1), facet])) as FacetChanges;
}
