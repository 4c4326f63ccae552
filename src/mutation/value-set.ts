import { sameValue, valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Fact, Value, ValueType } from '../values/value.js';

/** Up to this many facts, comparing with each is quicker than making keys. */
const MAX_LINEAR_SEARCH = 12;
/** The shared empty list, which is never added to. */
const NONE: (Fact | undefined)[] = [];

/** One node's facts for one predicate while they are being edited, in the order they came, with no value twice. */
export class ValueSet {
  /** A deleted fact leaves a hole, so that positions stay valid. */
  private items = NONE;
  private positions: Map<string, number> | undefined;
  private holes = false;

  constructor(private readonly type: ValueType) {}

  get facts(): readonly Fact[] {
    return (this.holes ? this.items.filter((fact) => fact !== undefined) : this.items) as Fact[];
  }

  reset(facts?: readonly Fact[]): void {
    this.items = NONE;
    this.positions = undefined;
    this.holes = false;
    if (facts) for (let i = 0; i < facts.length; i++) this.add(facts[i]);
  }

  /** A value that is there already keeps its place, and takes the new facets. */
  add(fact: Fact): void {
    // Most nodes have one value, and an array that is pushed to takes room for many.
    if (this.items === NONE) return void (this.items = [fact]);
    const position = this.positionOf(fact.value);
    if (position >= 0) this.items[position] = fact;
    else this.positions?.set(this.keyOf(fact.value), this.items.length);
    if (position < 0) this.items.push(fact);
  }

  delete(value: Value): void {
    const position = this.positionOf(value);
    if (position < 0) return;
    this.items[position] = undefined;
    this.positions?.delete(this.keyOf(value));
    this.holes = true;
  }

  has(value: Value): boolean {
    return this.positionOf(value) >= 0;
  }

  private positionOf(value: Value): number {
    const { items } = this;
    if (items.length > MAX_LINEAR_SEARCH) {
      this.positions ??= new Map(items.flatMap((fact, i) => (fact ? [[this.keyOf(fact.value), i] as const] : [])));
      return this.positions.get(this.keyOf(value)) ?? -1;
    }
    for (let i = 0; i < items.length; i++) {
      const fact = items[i];
      if (fact && this.isSame(fact.value, value)) return i;
    }
    return -1;
  }

  private isSame(a: Value, b: Value): boolean {
    if (a.type !== b.type || a.type !== this.type) return this.keyOf(a) === this.keyOf(b);
    return typeof a.value === 'object' ? valueKey(a) === valueKey(b) : sameValue(a, b);
  }

  /** A value that was stored in another type counts as what it reads as. */
  private keyOf(value: Value): string {
    return valueKey(value.type === this.type ? value : (tryConvert(value, this.type) ?? value));
  }
}
