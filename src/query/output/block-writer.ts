import type { Block } from '../../dql/tree.js';
import { targetRow, type Branch, type EdgeSlot, type Level } from '../level.js';
import { lengthAt } from '../lists.js';
import { setMember, type AnswerObject, type AnswerWriter } from './answer-writer.js';
import { jsonLength, memberLength } from './json-length.js';
import { checkKeys } from './keys.js';
import { crossJoin, crossJoinYielding, flattenRow, type FlatRow } from './rows.js';
import { isFlat, Sizes, visitsBound } from './sizes.js';

/** An answer that cannot take more visits than this is written without being measured first. */
const MAX_UNMEASURED_VISITS = 100_000;
/** A node with more objects under it than this is written over several time slices. */
const MAX_OBJECTS_WITHOUT_YIELD = 10_000;
/** Writing this many bytes of values is about as much work as writing a node. */
const BYTES_PER_NODE = 256;

/** The lists of a large node's edges, which are written ahead of the node. */
type Written = ReadonlyMap<EdgeSlot, FlatRow[]>;

/** Turns the levels of one block into the objects of the answer. */
export class BlockWriter {
  private sizes: Sizes | undefined;
  /** Under `@ignorereflex`, the nodes from the root down to the one being written. */
  private readonly ancestors: number[] | undefined;

  constructor(
    private readonly writer: AnswerWriter,
    private readonly block: Block,
  ) {
    this.ancestors = block.ignoreReflex && [];
  }

  /** Undefined when the block has no key in the answer. */
  async write(roots: Branch): Promise<object[] | undefined> {
    const { lists, child, groups } = roots;
    if (groups) return groups[0].length ? [this.writer.groups(groups[0])] : undefined;
    const flat = this.block.normalize === true;
    checkKeys(child, flat);
    const nests = child.slots.some((slot) => slot.kind === 'edge');
    const { resultSize } = this.writer.context.task.limits;
    const mayOverflow = nests || (child.slots.length > 0 && lists.uids.length > resultSize);
    if (mayOverflow && visitsBound(roots) > MAX_UNMEASURED_VISITS) await this.measure(roots, flat);
    const counts = this.counts(roots, 0, flat);
    const rows: FlatRow[] = [];
    const { bytes } = this.writer;
    if (child.slots.length) await this.addYielding(rows, roots, 0, flat);
    const objects = flat ? await this.flattenYielding(rows, bytes) : rows;
    return counts.length ? [...counts, ...objects] : objects;
  }

  private async measure(roots: Branch, flat: boolean): Promise<void> {
    const { writer, ancestors } = this;
    const sizes = (this.sizes = new Sizes(writer));
    const size = sizes.ofList(roots, 0, flat);
    if (ancestors && !writer.fits(size)) await sizes.ofPaths(roots, 0, flat, ancestors);
    else writer.expect(size);
  }

  /** Adds the objects or rows of one list, with chances to yield between its nodes and inside the large ones. */
  private async addYielding(rows: FlatRow[], whole: Branch, row: number, flat: boolean): Promise<void> {
    const { writer } = this;
    const branch = this.withoutEmptyTargets(whole, flat);
    const { lists, child } = branch;
    const sizes = this.sizes?.of(child, flat);
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      const before = writer.size + rows.length;
      const bytesBefore = writer.bytes;
      const at = targetRow(branch, edge);
      const written =
        sizes && sizes[at] > MAX_OBJECTS_WITHOUT_YIELD ? await this.edgesYielding(child, at, flat) : undefined;
      if (!flat) this.add(rows, this.node(child, at, written), branch, edge);
      else {
        const factors = this.edgeFactors(branch, edge, written);
        for (const own of written ? await crossJoinYielding(writer.context, factors) : crossJoin(factors))
          rows.push(own);
      }
      const work = sizes ? sizes[at] : writer.size + rows.length - before + 1;
      if (writer.context.shouldYield(work + (writer.bytes - bytesBefore) / BYTES_PER_NODE))
        await writer.context.task.yield();
    }
  }

  private async edgesYielding(level: Level, row: number, flat: boolean): Promise<Written | undefined> {
    if (!this.enter(level, row)) return undefined;
    const written = new Map<EdgeSlot, FlatRow[]>();
    for (const slot of level.slots) {
      if (slot.kind !== 'edge' || slot.groups) continue;
      const rows: FlatRow[] = [];
      const { bytes } = this.writer;
      await this.addYielding(rows, slot, row, isFlat(slot, flat));
      written.set(slot, slot.field.normalize && !flat ? await this.flattenYielding(rows, bytes) : rows);
    }
    this.ancestors?.pop();
    return written;
  }

  /** Rows share their parts, so the count of bytes goes back to what it was before them, and takes each row whole. */
  private flattenYielding(rows: readonly FlatRow[], bytesBefore: number): Promise<AnswerObject[]> {
    this.writer.grow(rows.length);
    this.writer.bytes = bytesBefore;
    return this.writer.context.map(rows, (row) => this.flatten(row));
  }

  private flatten(row: FlatRow): AnswerObject {
    const object = flattenRow(row);
    this.writer.addBytes(jsonLength(object));
    return object;
  }

  private withoutEmptyTargets(branch: Branch, flat: boolean): Branch {
    return this.sizes?.withoutEmptyTargets(branch, flat) ?? branch;
  }

  /** Starts on a node, unless `@ignorereflex` hides it. */
  private enter(level: Level, row: number): boolean {
    if (!this.ancestors) return true;
    if (this.ancestors.includes(level.uids[row])) return false;
    this.ancestors.push(level.uids[row]);
    return true;
  }

  /** Undefined for a node whose object would be empty. */
  private node(level: Level, row: number, written?: Written): AnswerObject | undefined {
    if (!this.enter(level, row)) return undefined;
    const object: AnswerObject = {};
    let filled = false;
    for (const slot of level.slots) {
      if (
        slot.kind === 'edge'
          ? this.edge(object, slot, row, written?.get(slot))
          : this.writer.slot(object, slot, level, row)
      )
        filled = true;
    }
    this.ancestors?.pop();
    if (!filled) return undefined;
    this.writer.grow(1);
    this.writer.addBytes('{'.length);
    return object;
  }

  private add(objects: FlatRow[], object: AnswerObject | undefined, branch: Branch, edge: number): void {
    if (object) objects.push(this.withFacets(object, branch, edge));
  }

  /** An edge's facets follow its target's own fields, so that those of several levels collect from the top down. */
  private edgeFactors(branch: Branch, edge: number, written?: Written): FlatRow[][] {
    const factors = this.factors(branch.child, targetRow(branch, edge), written);
    if (factors.length && branch.lists.facets) factors[0] = [[factors[0][0], this.withFacets({}, branch, edge)]];
    return factors;
  }

  private withFacets(object: AnswerObject, branch: Branch | EdgeSlot, edge: number): AnswerObject {
    const { facets } = branch.lists;
    if (facets && 'field' in branch) this.writer.edgeFacets(object, facets[edge], branch.field, branch.key);
    return object;
  }

  private edge(parent: AnswerObject, slot: EdgeSlot, row: number, written: FlatRow[] | undefined): boolean {
    const { key, field, lists, child, groups } = slot;
    if (!lengthAt(lists, row)) return false;
    const objects = written ?? (groups || field.normalize ? this.flattened(slot, row) : this.objects(slot, row));
    if (child.counters.length) objects.push(...this.counts(slot, row, isFlat(slot, false)));
    if (!objects.length) return false;
    const bare = slot.single && !groups && !field.normalize && !child.counters.length;
    const value = bare ? objects[0] : objects;
    this.writer.addBytes(memberLength(key));
    // An edge may be selected once with @groupby and once without, and the two share an array.
    setMember(parent, key, Object.hasOwn(parent, key) ? [parent[key], value].flat() : value);
    return true;
  }

  private objects(slot: EdgeSlot, row: number): FlatRow[] {
    const branch = this.withoutEmptyTargets(slot, false);
    const { lists, child } = branch;
    const objects: FlatRow[] = [];
    for (let edge = lists.starts[row]; child.slots.length && edge < lists.starts[row + 1]; edge++) {
      this.add(objects, this.node(child, targetRow(branch, edge)), branch, edge);
    }
    return objects;
  }

  private flattened(slot: EdgeSlot, row: number): FlatRow[] {
    const { bytes } = this.writer;
    const rows = this.edgeRows(slot, row);
    this.writer.grow(rows.length);
    this.writer.bytes = bytes;
    return rows.map((each) => this.flatten(each));
  }

  /** What a node's rows under `@normalize` are joined from: its own aliased fields, and the rows of each edge. */
  private factors(level: Level, row: number, written?: Written): FlatRow[][] {
    if (!this.enter(level, row)) return [];
    const { writer } = this;
    const own: AnswerObject = {};
    const factors: FlatRow[][] = [[own]];
    let filled = false;
    for (const slot of level.slots) {
      if (slot.kind === 'facts') filled = writer.facts(own, slot, row, slot.aliased) || filled;
      else if (slot.kind !== 'edge') filled = (slot.aliased && writer.slot(own, slot, level, row)) || filled;
      else {
        const below = written?.get(slot) ?? this.edgeRows(slot, row);
        if (lengthAt(slot.lists, row)) below.push(...this.counts(slot, row, true));
        if (below.length) factors.push(below);
      }
    }
    this.ancestors?.pop();
    return filled || factors.length > 1 ? factors : [];
  }

  private edgeRows(slot: EdgeSlot, row: number): FlatRow[] {
    const { groups } = slot;
    if (groups) return groups[row].length ? [this.writer.groups(groups[row])] : [];
    const branch = this.withoutEmptyTargets(slot, true);
    const { lists } = branch;
    const rows: FlatRow[] = [];
    for (let edge = lists.starts[row]; edge < lists.starts[row + 1]; edge++) {
      for (const own of crossJoin(this.edgeFactors(branch, edge))) rows.push(own);
    }
    return rows;
  }

  /** The elements that `count(uid)` adds to a list. */
  private counts({ lists, child }: Branch, row: number, flat: boolean): AnswerObject[] {
    const objects: AnswerObject[] = [];
    for (const { key, aliased } of child.counters) {
      if (aliased || !flat) objects.push(this.writer.member(key, lengthAt(lists, row)));
    }
    return objects;
  }
}
