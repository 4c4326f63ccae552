// Values and facets as members of the answer's objects.

import { limitError } from '../../base/limits.js';
import { toOutput } from '../../values/output.js';
import { formatUid, type Facets, type Value } from '../../values/value.js';
import type { QueryContext } from '../context.js';
import type { EdgeSlot, FactsSlot, Group, JsonCell, Level, SelectedField, Slot } from '../level.js';
import { jsonLength, memberLength } from './json-length.js';

export type AnswerObject = Record<string, unknown>;

/** Sets a member, whatever its name. */
export function setMember(object: AnswerObject, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** Writes the parts of one answer, and keeps count of its size. */
export class AnswerWriter {
  size = 0;
  /** The length of what has been written, as JSON text. */
  bytes = 0;
  hasBigInt = false;

  constructor(readonly context: QueryContext) {}

  /** Counts nodes against the limit. */
  grow(nodes: number): void {
    this.expect(nodes);
    this.size += nodes;
  }

  /** Throws if this many more nodes would exceed the limit. */
  expect(nodes: number): void {
    if (!this.fits(nodes)) throw limitError(this.context.task.limits, 'resultSize', 'The answer has too many nodes');
  }

  fits(nodes: number): boolean {
    return this.size + nodes <= this.context.task.limits.resultSize;
  }

  /** Counts text against the limit. A value counts for each place that it has, since the answer's text repeats it. */
  addBytes(bytes: number): void {
    const { limits } = this.context.task;
    if ((this.bytes += bytes) > limits.resultBytes) throw limitError(limits, 'resultBytes', 'The answer is too long');
  }

  /** Sets a member that holds no nodes, and counts it. */
  private set(object: AnswerObject, key: string, output: unknown): void {
    this.addBytes(memberLength(key) + jsonLength(output));
    setMember(object, key, output);
  }

  value(value: Value | JsonCell): unknown {
    if (value.type === 'string' || value.type === 'json') return value.value;
    const output = toOutput(value);
    if (typeof output === 'bigint') this.hasBigInt = true;
    return output;
  }

  /** Adds a node's result for a slot, and returns whether there was one. */
  slot(object: AnswerObject, slot: Exclude<Slot, EdgeSlot>, level: Level, row: number): boolean {
    if (slot.kind === 'facts') return this.facts(object, slot, row, true);
    if (slot.kind === 'uid') {
      this.set(object, slot.key, formatUid(level.uids[row]));
      return true;
    }
    const cell = this.cellsOf(slot, level)[row];
    const output = cell && this.value(cell);
    if (output !== undefined) this.set(object, slot.key, output);
    return output !== undefined;
  }

  cellsOf(slot: Extract<Slot, { kind: 'cells' | 'variable' }>, level: Level) {
    if (slot.kind === 'cells') return slot.cells;
    return (slot.cells ??= this.context.variables.cells(slot.variable, level.uids));
  }

  /** Adds a node's values if `withValues`, and their facets. In a list, each facet is a map by position. */
  facts(object: AnswerObject, slot: FactsSlot, row: number, withValues: boolean): boolean {
    const { key, field, facts, list } = slot;
    // A long list is copied for each place in the answer that its node has.
    if (list) this.context.countValues(facts[row].length);
    const outputs: unknown[] = [];
    let facets: AnswerObject | undefined;
    for (const fact of facts[row]) {
      const output = this.value(fact.value);
      if (output === undefined) continue;
      if (field.facets && fact.facets) this.valueFacets((facets ??= {}), fact.facets, slot, outputs.length);
      outputs.push(output);
    }
    const shown = withValues && outputs.length > 0;
    if (shown) this.set(object, key, list ? outputs : outputs[0]);
    if (!facets) return shown;
    const entries = Object.entries(facets);
    for (const [name, value] of entries) this.set(object, name, value);
    return shown || entries.length > 0;
  }

  /** Adds an edge's facets to the object of its target. */
  edgeFacets(object: AnswerObject, facets: Facets | undefined, field: SelectedField, key: string): void {
    this.eachFacet(facets, field, key, (name, value) => this.set(object, name, value));
  }

  /** The element that stands for a list under `@groupby`. */
  groups(groups: readonly Group[]): AnswerObject {
    this.grow(groups.length);
    const objects = groups.map((group) => {
      const object: AnswerObject = {};
      for (const [key, value] of group) {
        const output = value.type === 'uid' ? formatUid(value.value) : this.value(value);
        if (output !== undefined) this.set(object, key, output);
      }
      return object;
    });
    return { '@groupby': objects };
  }

  /** An object with one member. */
  member(key: string, value: unknown): AnswerObject {
    const object: AnswerObject = {};
    this.set(object, key, value);
    this.grow(1);
    return object;
  }

  private valueFacets(members: AnswerObject, facets: Facets, { key, field, list }: FactsSlot, position: number): void {
    this.eachFacet(facets, field, key, (name, value) => {
      if (!Object.hasOwn(members, name)) setMember(members, name, list ? {} : value);
      if (list) (members[name] as AnswerObject)[position] = value;
    });
  }

  private eachFacet(
    facets: Facets | undefined,
    field: SelectedField,
    key: string,
    add: (name: string, value: unknown) => void,
  ) {
    const asked = field.facets;
    if (!facets || !asked) return;
    for (const [name, value] of facets) {
      const output = this.value(value);
      if (output === undefined) continue;
      if (asked === true) add(`${key}|${name}`, output);
      else for (const facet of asked) if (facet.key === name) add(facet.alias ?? `${key}|${name}`, output);
    }
  }
}
