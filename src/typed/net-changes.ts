// Folds the operations of one write into one net change for each field of each node. A DQL request runs its query
// before any of its changes and its deletes before its sets, so it cannot say "first this, then that".

import {
  rowStarts,
  type FacetChanges,
  type FactOperation,
  type IncrementOperation,
  type OperationValue,
} from '../contract/operations.js';
import type { ScalarType } from '../dql/schema-tree.js';

export interface NetFact {
  readonly value: OperationValue;
  readonly lang: string;
  readonly facets: FacetChanges | undefined;
}

/** What a write does to one field of the nodes of one name. An edge's value is a name too. */
export class NetChange {
  /** The languages in which all that is stored is deleted first. `''` stands for all of them. */
  readonly cleared = new Set<string>();
  readonly deleted: OperationValue[] = [];
  /** The facts to set: by value in a list, and otherwise by language. */
  readonly facts = new Map<unknown, NetFact>();
  /** What is added to the stored number. */
  increment: { readonly operation: IncrementOperation; readonly amount: OperationValue } | undefined;
  isList = false;
  valueType: ScalarType | undefined;

  /** `operation` is the first that changed the field. */
  constructor(
    readonly node: string,
    readonly operation: FactOperation,
  ) {}

  clear(lang: string): void {
    this.cleared.add(lang);
    this.increment = undefined;
    if (lang) this.facts.delete(lang);
    else this.facts.clear();
  }

  delete(value: OperationValue): void {
    this.deleted.push(value);
    this.facts.delete(value);
  }

  /** `earlier` are the facts before this row, whose facets a fact keeps if it is set again. */
  set({ value, lang, facets }: NetFact, earlier: ReadonlyMap<unknown, NetFact>): void {
    const key = this.isList ? value : lang;
    const same = this.facts.get(key) ?? earlier.get(key);
    this.facts.set(key, {
      value,
      lang,
      facets: same?.value === value && same.facets ? { ...same.facets, ...facets } : facets,
    });
    this.increment = undefined;
  }

  add(operation: IncrementOperation, amount: OperationValue): void {
    const known = this.facts.get('')?.value ?? (this.cleared.size ? operation.start : undefined);
    if (known === undefined)
      this.increment = { operation, amount: sumOf(operation, this.increment?.amount ?? 0, amount) };
    else this.facts.set('', { value: sumOf(operation, known, amount), lang: '', facets: undefined });
  }
}

export function sumOf({ valueType }: IncrementOperation, a: OperationValue, b: OperationValue): number | bigint {
  return valueType === 'int' ? BigInt(a as number) + BigInt(b as number) : Number(a) + Number(b);
}

/** `names` has the name of each node number. A change is about a name, since several numbers may have the same one. */
export function netChanges(operations: readonly FactOperation[], names: readonly string[]): NetChange[] {
  const changes = new Map<string, NetChange>();
  for (const operation of operations) {
    // Defaults and reverse fields are lowered apart from the other changes of their predicate.
    const variant = operation.kind !== 'set' ? '' : operation.isDefault ? '=' : operation.reverse ? '~' : '';
    const starts = operation.kind === 'clear' ? [] : rowStarts(operation);
    for (const [row, node] of operation.nodes.entries()) {
      const key = `${names[node]} ${variant} ${operation.predicate}`;
      const change = changes.get(key) ?? new NetChange(names[node], operation);
      changes.set(key, change);
      foldRow(change, operation, row, starts, names);
    }
  }
  return [...changes.values()];
}

function foldRow(
  change: NetChange,
  operation: FactOperation,
  row: number,
  starts: ArrayLike<number>,
  names: readonly string[],
): void {
  if (operation.kind === 'clear') return change.clear(operation.langs?.[row] ?? '');
  const { values, counts, langs, facets } = operation;
  if (operation.kind === 'increment') return change.add(operation, values[row]);
  const replacesList = operation.kind === 'set' && counts !== undefined;
  const earlier = replacesList ? new Map(change.facts) : change.facts;
  change.valueType = operation.valueType;
  change.isList ||= counts !== undefined;
  if (replacesList) change.clear('');
  for (let at = starts[row]; at < starts[row + 1]; at++) {
    const value = operation.valueType === 'uid' ? names[values[at] as number] : values[at];
    if (operation.kind === 'delete') change.delete(value);
    else change.set({ value, lang: langs?.[at] ?? '', facets: facets?.[at] ?? undefined }, earlier);
  }
}
