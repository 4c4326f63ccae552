// One write to a graph: changes the copy in memory, and writes the postings that differ.

import { newStamp, type VectorHeader } from '../header.js';
import type { QuantizedVector, VectorEdit } from '../method.js';
import { metricOf } from '../options.js';
import { LIVE, VACANT, type CachedGraph } from './cached-graph.js';
import { appendChange } from './change-log.js';
import { CODES, FREE, graphMetaOf, LINKS, SLOTS, type GraphMeta } from './layout.js';
import { ranksByLocality } from './locality.js';

/** The beam of the search for the nodes that link to a removed one. */
const REMOVAL_WIDTH = 64;

export class GraphEditor {
  private readonly meta: GraphMeta;
  private readonly freed: number[] = [];
  /** Slots whose code or owners changed. Those whose links changed are in the copy's reports. */
  private readonly changed = new Set<number>();

  constructor(
    private readonly graph: CachedGraph,
    private readonly edit: VectorEdit,
    /** The beam of the search for a new node's links. */
    private readonly width: number,
  ) {
    this.meta = graphMetaOf(edit.header);
  }

  async apply(): Promise<Pick<VectorHeader, 'stamp' | 'methodState'>> {
    const { relinked } = this.graph.reports;
    try {
      for (const [uid, slot] of await this.readRemovals()) {
        await this.remove(uid, slot);
        await this.edit.yieldIfNeeded(1);
      }
      await this.insertAll();
      return this.finish();
    } catch (error) {
      this.graph.invalidate([...this.changed, ...relinked]);
      throw error;
    } finally {
      relinked.clear();
    }
  }

  private async readRemovals(): Promise<[uid: number, slot: number][]> {
    const { index, removed } = this.edit;
    const removals: [number, number][] = [];
    await index.run<number>(SLOTS).read(removed, (i, segment, from, to) => {
      for (let posting = from; posting < to; posting++) removals.push([removed[i], segment.uids[posting]]);
    });
    return removals;
  }

  /** `count` vacant slots, ascending: those just freed, then those free before, then new ones. */
  private async vacancies(count: number): Promise<Uint32Array> {
    const { index, header } = this.edit;
    const slots = this.freed.slice(0, count);
    if (header.stamp && slots.length < count) {
      for await (const { segment, from, to } of index.run<number>(FREE).iterate(0)) {
        for (let posting = from; posting < to && slots.length < count; posting++) slots.push(segment.uids[posting]);
        if (slots.length === count) break;
      }
    }
    for (let slot = this.meta.slots; slots.length < count;) slots.push(++slot);
    return Uint32Array.from(slots).sort();
  }

  private search(entry: number, top: number, layer: number, width: number): Promise<number> {
    const { index, header } = this.edit;
    const { graph } = this;
    return graph.complete(index, header, () => graph.arena.kernel.search(entry, top, layer, width, 0));
  }

  private async insertAll(): Promise<void> {
    const { graph, meta } = this;
    const { index, header, added, out, yieldIfNeeded } = this.edit;
    const vacancies = await this.vacancies(added.length);
    const training = { points: graph.points, dimensions: header.dimensions, metric: metricOf(index), yieldIfNeeded };
    const ranks = await ranksByLocality(
      added.map(({ code }) => code),
      training,
    );
    graph.reserve(vacancies.at(-1) ?? 0);
    const before = meta.slots;
    for (const [i, entry] of added.entries()) {
      await this.insert(entry, vacancies[ranks[i]]);
      await yieldIfNeeded(1);
    }
    for (const slot of vacancies) {
      const taken = graph.arena.kernel.stateOf(slot) === LIVE;
      if (taken && slot <= before) out.run<number>(FREE).delete(0, slot);
      if (!taken && slot > before && slot < meta.slots) out.run<number>(FREE).set(0, slot);
    }
  }

  private async insert({ uid, code }: QuantizedVector, vacancy: number): Promise<void> {
    const { out } = this.edit;
    const slot = await this.slotFor(code, vacancy);
    this.changed.add(slot);
    this.graph.owners.add(slot, uid);
    out.run<number>(CODES).set(slot, uid);
    out.run<number>(SLOTS).set(uid, slot);
  }

  /** The node that has this code, which is made in the vacant `slot` if there is none. */
  private async slotFor(code: Uint8Array, slot: number): Promise<number> {
    const { graph, meta, width } = this;
    const { kernel } = graph.arena;
    const { entry } = meta;
    const top = entry ? graph.levelOf(entry) : -1;
    kernel.setProbeToPoint(graph.arena.borrowPoint(code));
    if (entry) {
      await graph.load(this.edit.index, [entry]);
      await this.search(entry, top, 0, width);
      if (graph.arena.holds(kernel.frameOf(kernel.foundSlot(0)), code)) return kernel.foundSlot(0);
    }
    this.occupy(slot, code);
    const level = graph.levelOf(slot);
    for (let layer = 0; layer <= Math.min(level, top); layer++) {
      if (layer) await this.search(entry, top, layer, width);
      kernel.link(slot, layer);
    }
    if (level > top) meta.entry = slot;
    return slot;
  }

  private occupy(slot: number, code: Uint8Array): void {
    const { graph, meta } = this;
    const { out } = this.edit;
    meta.slots = Math.max(meta.slots, slot);
    graph.reports.relinked.add(slot);
    graph.place(slot, code);
    graph.arena.kernel.setState(slot, LIVE);
    out.run<number>(CODES).set(slot, 0).raw(code);
  }

  private async remove(uid: number, slot: number): Promise<void> {
    const { index, out } = this.edit;
    await this.graph.load(index, [slot]);
    this.changed.add(slot);
    out.run<number>(CODES).delete(slot, uid);
    out.run<number>(SLOTS).delete(uid, slot);
    this.graph.owners.remove(slot, uid);
    if (this.graph.owners.has(slot)) return;
    const successor = await this.unlink(slot);
    if (slot === this.meta.entry) this.meta.entry = successor || (await this.anyLiveSlot());
    out.run<number>(CODES).delete(slot, 0);
    out.run<number>(LINKS).delete(slot, 0);
    out.run<number>(FREE).set(0, slot);
    this.freed.push(slot);
  }

  /** Takes a node out of every layer. Returns its nearest in the highest layer that has another node, or 0. */
  private async unlink(slot: number): Promise<number> {
    const { kernel } = this.graph.arena;
    let successor = 0;
    kernel.setState(slot, VACANT);
    kernel.setProbeToPoint(kernel.frameOf(slot));
    for (let layer = this.graph.levelOf(slot); layer >= 0; layer--) {
      const found = await this.search(slot, layer, layer, REMOVAL_WIDTH);
      if (found > 1) successor ||= kernel.foundSlot(kernel.foundSlot(0) === slot ? 1 : 0);
      kernel.unlink(slot, layer);
    }
    return successor;
  }

  private async anyLiveSlot(): Promise<number> {
    for (let slot = 1; slot <= this.meta.slots; slot++) {
      await this.graph.load(this.edit.index, [slot]);
      if (this.graph.arena.kernel.stateOf(slot) === LIVE) return slot;
    }
    return 0;
  }

  private finish(): Pick<VectorHeader, 'stamp' | 'methodState'> {
    const { graph, meta, changed } = this;
    const { out, header } = this.edit;
    const links = out.run<number>(LINKS);
    for (const slot of Uint32Array.from(graph.reports.relinked).sort()) {
      changed.add(slot);
      if (graph.arena.kernel.stateOf(slot) === LIVE) graph.writeLinks(links.set(slot, 0), slot);
    }
    const change = { stamp: newStamp(), parent: header.stamp, slots: Uint32Array.from(changed) };
    graph.history = appendChange(out, ++meta.version, graph.history, change);
    return { stamp: change.stamp, methodState: [meta.entry, meta.slots, meta.version] };
  }
}
