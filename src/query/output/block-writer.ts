import type { Block } from '../../dql/tree.js';
import { targetRow, type Branch, type EdgeSlot, type Level } from '../level.js';
import { lengthAt } from '../lists.js';
import { put, type Members, type Printer } from './answer-writer.js';
import { jsonLength, memberLength } from './json-length.js';
import { checkKeys } from './keys.js';
import { flatten, join, joinInTurns, type Row } from './rows.js';
import { isFlat, Sizes, visitsBound } from './sizes.js';

/** An answer that cannot take more visits than this is written without being measured first. */
const SURELY_SMALL = 100_000;
/** A node with more objects under it than this is written in several turns. */
const LARGE = 10_000;
/** Writing this many bytes of values is about as much work as writing a node. */
const BYTES_PER_NODE = 256;

/** The lists of a large node's edges, which are written ahead of the node. */
type Written = ReadonlyMap<EdgeSlot, Row[]>;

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
  async write(roots: Branch): Promise<object[] | undefined> {
    const { lists, child, groups } = roots;
    if (groups) return groups[0].length ? [this.printer.groups(groups[0])] : undefined;
    const flat = this.block.normalize === true;
    checkKeys(child, flat);
    const nests = child.slots.some((slot) => slot.kind === 'edge');
    const { resultSize } = this.printer.context.task.limits;
    const mayOverflow = nests || (child.slots.length > 0 && lists.uids.length > resultSize);
    if (mayOverflow && visitsBound(roots) > SURELY_SMALL) await this.measure(roots, flat);
    const counts = this.counts(roots, 0, flat);
    const rows: Row[] = [];
    const { bytes } = this.printer;
    if (child.slots.length) await this.addInTurns(rows, roots, 0, flat);
    const objects = flat ? await this.flattenInTurns(rows, bytes) : rows;
    return counts.length ? [...counts, ...objects] : objects;
  }

  private async measure(roots: Branch, flat: boolean): Promise<void> {
    const { printer, ancestors } = this;
    const sizes = (this.sizes = new Sizes(printer));
    const size = sizes.ofList(roots, 0, flat);
    if (ancestors && !printer.fits(size)) await sizes.ofPaths(roots, 0, flat, ancestors);
    else printer.expect(size);
  }

  /** Adds the objects or rows of one list, with chances to yield between its nodes and inside the large ones. */
  private async addInTurns(rows: Row[], whole: Branch, row: number, flat: boolean): Promise<void> {
    const { printer } = this;
    const branch = this.fruitful(whole, flat);
    const { lists, child } = branch;
    const sizes = this.sizes?.of(child, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      const before = printer.size + rows.length;
      const bytesBefore = printer.bytes;
      const at = targetRow(branch, edge);
      const written = sizes && sizes[at] > LARGE ? await this.edgesInTurns(child, at, flat) : undefined;
      if (!flat) this.add(rows, this.node(child, at, written), branch, edge);
      else {
        const factors = this.edgeFactors(branch, edge, written);
        for (const own of written ? await joinInTurns(printer.context, factors) : join(factors)) rows.push(own);
      }
      const work = sizes ? sizes[at] : printer.size + rows.length - before + 1;
      if (printer.context.due(work + (printer.bytes - bytesBefore) / BYTES_PER_NODE))
        await printer.context.task.pause();
    }
  }

  private async edgesInTurns(level: Level, row: number, flat: boolean): Promise<Written | undefined> {
    if (!this.enter(level, row)) return undefined;
    const written = new Map<EdgeSlot, Row[]>();
    for (const slot of level.slots) {
      if (slot.kind !== 'edge' || slot.groups) continue;
      const rows: Row[] = [];
      const { bytes } = this.printer;
      await this.addInTurns(rows, slot, row, isFlat(slot, flat));
      written.set(slot, slot.field.normalize && !flat ? await this.flattenInTurns(rows, bytes) : rows);
    }
    this.ancestors?.pop();
    return written;
  }

  /** Rows share their parts, so the count of bytes goes back to what it was before them, and takes each row whole. */
  private flattenInTurns(rows: readonly Row[], bytesBefore: number): Promise<Members[]> {
    this.printer.grow(rows.length);
    this.printer.bytes = bytesBefore;
    return this.printer.context.map(rows, (row) => this.flatten(row));
  }

  private flatten(row: Row): Members {
    const object = flatten(row);
    this.printer.addBytes(jsonLength(object));
    return object;
  }

  private fruitful(branch: Branch, flat: boolean): Branch {
    return this.sizes?.fruitful(branch, flat) ?? branch;
  }

  /** Starts on a node, unless `@ignorereflex` hides it. */
  private enter(level: Level, row: number): boolean {
    if (!this.ancestors) return true;
    if (this.ancestors.includes(level.uids[row])) return false;
    this.ancestors.push(level.uids[row]);
    return true;
  }

  /** Undefined for a node whose object would be empty. */
  private node(level: Level, row: number, written?: Written): Members | undefined {
    if (!this.enter(level, row)) return undefined;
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
    this.printer.addBytes('{'.length);
    return object;
  }

  private add(objects: Row[], object: Members | undefined, branch: Branch, edge: number): void {
    if (object) objects.push(this.withFacets(object, branch, edge));
  }

  /** An edge's facets follow its target's own fields, so that those of several levels collect from the top down. */
  private edgeFactors(branch: Branch, edge: number, written?: Written): Row[][] {
    const factors = this.factors(branch.child, targetRow(branch, edge), written);
    if (factors.length && branch.lists.facets) factors[0] = [[factors[0][0], this.withFacets({}, branch, edge)]];
    return factors;
  }

  private withFacets(object: Members, branch: Branch | EdgeSlot, edge: number): Members {
    const { facets } = branch.lists;
    if (facets && 'field' in branch) this.printer.edgeFacets(object, facets[edge], branch.field, branch.key);
    return object;
  }

  private edge(parent: Members, slot: EdgeSlot, row: number, written: Row[] | undefined): boolean {
    const { key, field, lists, child, groups } = slot;
    if (!lengthAt(lists, row)) return false;
    const objects = written ?? (groups || field.normalize ? this.flattened(slot, row) : this.objects(slot, row));
    if (child.counters.length) objects.push(...this.counts(slot, row, isFlat(slot, false)));
    if (!objects.length) return false;
    const bare = slot.single && !groups && !field.normalize && !child.counters.length;
    const value = bare ? objects[0] : objects;
    this.printer.addBytes(memberLength(key));
    // An edge may be selected once with @groupby and once without, and the two share an array.
    put(parent, key, Object.hasOwn(parent, key) ? [parent[key], value].flat() : value);
    return true;
  }

  private objects(slot: EdgeSlot, row: number): Row[] {
    const branch = this.fruitful(slot, false);
    const { lists, child } = branch;
    const objects: Row[] = [];
    for (let edge = lists.starts[row]; child.slots.length && edge < lists.starts[row + 1]; edge++) {
      this.add(objects, this.node(child, targetRow(branch, edge)), branch, edge);
    }
    return objects;
  }

  private flattened(slot: EdgeSlot, row: number): Row[] {
    const { bytes } = this.printer;
    const rows = this.edgeRows(slot, row);
    this.printer.grow(rows.length);
    this.printer.bytes = bytes;
    return rows.map((each) => this.flatten(each));
  }

  /** What a node's rows under `@normalize` are joined from: its own aliased fields, and the rows of each edge. */
  private factors(level: Level, row: number, written?: Written): Row[][] {
    if (!this.enter(level, row)) return [];
    const { printer } = this;
    const own: Members = {};
    const factors: Row[][] = [[own]];
    let filled = false;
    for (const slot of level.slots) {
      if (slot.kind === 'facts') filled = printer.facts(own, slot, row, slot.aliased) || filled;
      else if (slot.kind !== 'edge') filled = (slot.aliased && printer.slot(own, slot, level, row)) || filled;
      else {
        const below = written?.get(slot) ?? this.edgeRows(slot, row);
        if (lengthAt(slot.lists, row)) below.push(...this.counts(slot, row, true));
        if (below.length) factors.push(below);
      }
    }
    this.ancestors?.pop();
    return filled || factors.length > 1 ? factors : [];
  }

  private edgeRows(slot: EdgeSlot, row: number): Row[] {
    const { groups } = slot;
    if (groups) return groups[row].length ? [this.printer.groups(groups[row])] : [];
    const branch = this.fruitful(slot, true);
    const { lists } = branch;
    const rows: Row[] = [];
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      for (const own of join(this.edgeFactors(branch, edge))) rows.push(own);
    }
    return rows;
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
