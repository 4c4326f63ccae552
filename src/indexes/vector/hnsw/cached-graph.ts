// A graph in the kernel's memory, loaded as searches come upon its nodes. Whatever it holds is true of the state
// `history.stamp`.

import type { ByteWriter } from '../../../base/bytes.js';
import type { IndexCacheEntry } from '../../../posting/cache.js';
import type { SegmentRange } from '../../../posting/segment.js';
import { toUids } from '../../../posting/uids.js';
import type { Index } from '../../contract.js';
import type { CacheSlot } from '../cache-slot.js';
import type { VectorHeader } from '../header.js';
import type { Host } from '../kernel.js';
import { metricOf } from '../options.js';
import { PointList } from '../point-list.js';
import { Arena } from '../arena.js';
import { changesBetween, readHistory, type History } from './change-log.js';
import { CODES, graphMetaOf, levelOf, LINKS, readSlots, topLevelOf, writeSlots } from './layout.js';
import { Owners } from './owners.js';

// The states of a slot in kernel/nodes.as.
const UNKNOWN = 0;
export const VACANT = 1;
export const LIVE = 2;

/** What a node takes beyond its point: links, the kernel's table, and its entry in `owners`. */
const NODE_BYTES = 180;
/** Once this share has been loaded piecemeal, nearly every block has been read, and the rest is loaded in one go. */
const FILL_AFTER = 1 / 8;
const FILL_BATCH = 4096;

interface List extends SegmentRange<number> {
  readonly slot: number;
}

/** What the kernel has reported. */
interface Reports {
  missing: number[];
  /** The slots that the running write has changed. */
  readonly relinked: Set<number>;
  path: { slot: number; layer: number }[];
}

export class CachedGraph implements IndexCacheEntry {
  readonly owners = new Owners();
  /** The memory that k-means works in. */
  readonly points: PointList;
  private loadedOnDemand = 0;

  /** The cached copy, brought to the state of `header`. */
  static async of(cacheSlot: CacheSlot<CachedGraph>, index: Index, header: VectorHeader): Promise<CachedGraph> {
    const graph = cacheSlot.cached;
    if (graph && header.stamp && (graph.history.stamp === header.stamp || (await graph.moveTo(index, header))))
      return graph;
    const reports: Reports = { missing: [], relinked: new Set(), path: [] };
    const host: Host = {
      missing: (slot) => reports.missing.push(slot),
      relinked: (slot) => reports.relinked.add(slot),
      expanded: (slot, layer) => reports.path.push({ slot, layer }),
    };
    const arena = await Arena.create(header.dimensions, host, metricOf(index) === 'dotproduct');
    const fresh = new CachedGraph(arena, reports, topLevelOf(index), { stamp: header.stamp, changes: [] });
    fresh.reserve(graphMetaOf(header).slots);
    return (cacheSlot.cached = fresh);
  }

  private constructor(
    readonly arena: Arena,
    readonly reports: Reports,
    private readonly topLevel: number,
    public history: History,
  ) {
    this.points = new PointList(arena);
  }

  get bytes(): number {
    return this.arena.size + this.owners.bytes;
  }

  levelOf(slot: number): number {
    return levelOf(slot, this.topLevel);
  }

  reserve(slots: number): void {
    this.arena.allocated(this.arena.kernel.reserve(slots + 1));
    this.owners.reserve(slots + 1);
  }

  /** Gives a slot a code and no links. Returns its point. */
  place(slot: number, source: Uint8Array, at = 0): number {
    const { arena } = this;
    return arena.put(arena.allocated(arena.kernel.allocateFrame(slot, this.levelOf(slot))), source, at);
  }

  invalidate(slots: Iterable<number>): void {
    for (const slot of slots) {
      this.arena.kernel.setState(slot, UNKNOWN);
      this.owners.clear(slot);
    }
  }

  writeLinks(out: ByteWriter, slot: number): void {
    const { kernel, words } = this.arena;
    for (let layer = 0, level = this.levelOf(slot); layer <= level; layer++) {
      const at = kernel.linksOf(slot, layer) / 4;
      writeSlots(out, words.subarray(at + 1, at + 1 + words[at]));
    }
  }

  /** Repeats a search of the kernel until it misses nothing. Returns how many it found. */
  async complete(index: Index, header: VectorHeader, search: () => number): Promise<number> {
    for (;;) {
      this.reports.missing = [];
      const found = search();
      if (found >= 0) return found;
      const { missing } = this.reports;
      this.loadedOnDemand += missing.length;
      const { slots } = graphMetaOf(header);
      const fits = slots * (this.arena.pointBytes + NODE_BYTES) * 1.25 < index.indexCache.budget;
      if (fits && this.loadedOnDemand > slots * FILL_AFTER) await this.fill(index, slots);
      else await this.load(index, missing);
    }
  }

  /** Loads those of `slots` that are not loaded. If the call is aborted, they stay unloaded. */
  async load(index: Index, slots: readonly number[]): Promise<void> {
    const { kernel } = this.arena;
    const unknown = slots.filter((slot) => kernel.stateOf(slot) === UNKNOWN);
    if (!unknown.length) return;
    const keys = toUids(unknown);
    const [codes, links] = await Promise.all([listsOf(index, CODES, keys), listsOf(index, LINKS, keys)]);
    this.invalidate(keys);
    for (const list of codes) this.takeCode(list);
    for (const list of links) this.takeLinks(list);
    for (const slot of keys) kernel.setState(slot, this.owners.has(slot) ? LIVE : VACANT);
  }

  private async fill(index: Index, slots: number): Promise<void> {
    const { task } = index.column;
    for (let done = 0; done < slots; done += FILL_BATCH) {
      await this.load(
        index,
        Array.from({ length: Math.min(FILL_BATCH, slots - done) }, (_, i) => done + i + 1),
      );
      if (task.shouldYield) await task.yield();
    }
    this.loadedOnDemand = 0;
  }

  private takeCode({ slot, segment, from, to }: List): void {
    for (let posting = from; posting < to; posting++) {
      const uid = segment.uids[posting];
      if (uid) this.owners.add(slot, uid);
      else this.place(slot, segment.bytes, segment.payloadStart(posting));
    }
  }

  private takeLinks({ slot, segment, from }: List): void {
    const { kernel, words } = this.arena;
    const reader = segment.reader(from);
    for (let layer = 0; !reader.done; layer++) {
      const at = kernel.linksOf(slot, layer) / 4;
      readSlots(reader, (words[at] = reader.varint()), words, at + 1);
    }
  }

  /** Brings the copy to the state of `header`. Returns false when the change logs do not show what differs. */
  async moveTo(index: Index, header: VectorHeader): Promise<boolean> {
    const history = await readHistory(index, header.stamp);
    const changes = changesBetween(this.history, history);
    if (!changes) return false;
    this.reserve(graphMetaOf(header).slots);
    for (const change of changes) this.invalidate(change.slots);
    this.history = history;
    return true;
  }
}

async function listsOf(index: Index, run: string, slots: Uint32Array): Promise<List[]> {
  const lists: List[] = [];
  await index.run<number>(run).read(slots, (i, segment, from, to) => lists.push({ slot: slots[i], segment, from, to }));
  return lists;
}
