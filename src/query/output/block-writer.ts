import type { Block } from '../../dql/tree.js';
import { targetRow, type Branch, type EdgeSlot, type Level } from '../level.js';
import { lengthAt } from '../lists.js';
import { checkKeys } from './keys.js';
import { put, type Members, type Printer } from './printer.js';
import { flatten, join, type Row } from './rows.js';
import { Sizes, visitsBound } from './sizes.js';

/** An answer that cannot take more visits than this is written without being measured first. */
const SURELY_SMALL = 100_000;
/** A node with more objects under it than this is written in several turns. */
const LARGE = 10_000;

/** Turns the levels of one block into the objects of the answer. */
export class BlockWriter {
  private sizes: Sizes | undefined;
  /** Under `@ignorereflex`, the nodes from the root down to the one being written. */
  private readonly ancestors: number[] | undefined;

  constructor(
    private readonly printer: Printer,
    private readonly block: Block,
  ) {
    this.ancestors = block.ignoreReflex && [];
  }

  /** Undefined when the block has no key in the answer. */
  async write(roots: Branch): Promise<Members[] | undefined> {
    const { lists, child, groups } = roots;
    if (groups) return groups[0].length ? [this.printer.groups(groups[0])] : undefined;
    const flat = this.block.normalize === true;
    checkKeys(child);
    const nests = child.slots.some((slot) => slot.kind === 'edge');
    const { resultSize } = this.printer.context.task.limits;
    if (nests || (child.slots.length && lists.uids.length > resultSize)) this.measure(roots, flat);
    const objects = this.counts(roots, 0, flat);
    if (child.slots.length) await this.addInTurns(objects, roots, 0, flat);
    return objects;
  }

  /** Adds the objects of one list, with chances to yield between its nodes and inside the large ones. */
  private async addInTurns(objects: Members[], branch: Branch | EdgeSlot, row: number, flat: boolean): Promise<void> {
    const { printer } = this;
    const { lists, child } = branch;
    const sizes = this.sizes?.of(child, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      const before = printer.size;
      const at = targetRow(branch, edge);
      if (flat) this.addFlattened(objects, this.rows(child, at));
      else
        this.add(
          objects,
          sizes && sizes[at] > LARGE ? await this.largeNode(child, at) : this.node(child, at),
          branch,
          edge,
        );
      if (printer.context.due(printer.size - before + 1)) await printer.context.task.pause();
    }
  }

  private async largeNode(level: Level, row: number): Promise<Members | undefined> {
    if (!this.enter(level, row, false)) return undefined;
    const written = new Map<EdgeSlot, Members[]>();
    for (const slot of level.slots) {
      if (slot.kind !== 'edge' || slot.groups || slot.field.normalize) continue;
      const objects: Members[] = [];
      await this.addInTurns(objects, slot, row, false);
      written.set(slot, objects);
    }
    this.ancestors?.pop();
    return this.node(level, row, written);
  }

  private measure(roots: Branch, flat: boolean): void {
    if (visitsBound(roots) <= SURELY_SMALL) return;
    this.sizes = new Sizes(this.printer);
    this.printer.expect(this.sizes.ofList(roots, 0, flat, this.ancestors));
  }

  /** Starts on a node, unless it is known to give nothing. */
  private enter(level: Level, row: number, flat: boolean): boolean {
    if (this.sizes?.of(level, flat)[row] === 0) return false;
    if (!this.ancestors) return true;
    if (this.ancestors.includes(level.uids[row])) return false;
    this.ancestors.push(level.uids[row]);
    return true;
  }

  /** Undefined for a node whose object would be empty. The lists of some edges may have been `written` already. */
  private node(level: Level, row: number, written?: ReadonlyMap<EdgeSlot, Members[]>): Members | undefined {
    if (!this.enter(level, row, false)) return undefined;
    const object: Members = {};
    let filled = false;
    for (const slot of level.slots) {
      if (
        slot.kind === 'edge'
          ? this.edge(object, slot, row, written?.get(slot))
          : this.printer.slot(object, slot, level, row)
      )
        filled = true;
    }
    this.ancestors?.pop();
    if (!filled) return undefined;
    this.printer.grow(1);
    return object;
  }

  private add(objects: Members[], object: Members | undefined, branch: Branch | EdgeSlot, edge: number): void {
    if (!object) return;
    const { facets } = branch.lists;
    if (facets && 'field' in branch) this.printer.edgeFacets(object, facets[edge], branch.field, branch.key);
    objects.push(object);
  }

  private edge(parent: Members, slot: EdgeSlot, row: number, written: Members[] | undefined): boolean {
    const { key, field, lists, child, groups } = slot;
    if (!lengthAt(lists, row)) return false;
    const objects = written ?? [];
    if (groups || field.normalize) this.addFlattened(objects, this.edgeRows(slot, row));
    else {
      for (let edge = lists.starts[row]; !written && child.slots.length && edge < lists.starts[row + 1]; edge++) {
        this.add(objects, this.node(child, targetRow(slot, edge)), slot, edge);
      }
      if (child.counters.length) objects.push(...this.counts(slot, row, false));
    }
    if (!objects.length) return false;
    const bare = slot.single && !groups && !field.normalize && !child.counters.length;
    const value = bare ? objects[0] : objects;
    // An edge may be selected once with @groupby and once without, and the two share an array.
    put(parent, key, Object.hasOwn(parent, key) ? [parent[key], value].flat() : value);
    return true;
  }

  /** The rows of a node under `@normalize`: its own aliased fields, joined with one row of each edge. */
  private rows(level: Level, row: number): Row[] {
    if (!this.enter(level, row, true)) return [];
    const { printer } = this;
    const own: Members = {};
    let rows: Row[] = [own];
    let filled = false;
    for (const slot of level.slots) {
      if (slot.kind === 'facts') filled = printer.facts(own, slot, row, slot.aliased) || filled;
      else if (slot.kind !== 'edge') filled = (slot.aliased && printer.slot(own, slot, level, row)) || filled;
      else {
        const below = this.edgeRows(slot, row);
        if (!below.length) continue;
        rows = join(rows, below);
        filled = true;
      }
    }
    this.ancestors?.pop();
    return filled ? rows : [];
  }

  private edgeRows(slot: EdgeSlot, row: number): Row[] {
    const { key, field, lists, child, groups } = slot;
    if (groups) return groups[row].length ? [this.printer.groups(groups[row])] : [];
    const rows: Row[] = [];
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      const own = this.rows(child, targetRow(slot, edge));
      const facets: Members | undefined = lists.facets && {};
      if (facets) this.printer.edgeFacets(facets, lists.facets?.[edge], field, key);
      for (const each of own) rows.push(facets ? [each, facets] : each);
    }
    return lengthAt(lists, row) && child.counters.length ? [...rows, ...this.counts(slot, row, true)] : rows;
  }

  private addFlattened(objects: Members[], rows: readonly Row[]): void {
    this.printer.grow(rows.length);
    for (const row of rows) objects.push(flatten(row));
  }

  /** The elements that `count(uid)` adds to a list. */
  private counts({ lists, child }: Branch, row: number, flat: boolean): Members[] {
    const objects: Members[] = [];
    for (const { key, aliased } of child.counters) {
      if (aliased || !flat) objects.push(this.printer.member(key, lengthAt(lists, row)));
    }
    return objects;
  }
}
