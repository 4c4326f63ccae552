import type { SyncedField } from '../contract/sync-data.js';
import type { PendingEdits } from '../mutation/operations/pending-edits.js';
import { readOrderedLists, type OrderedList } from '../mutation/ordered-list.js';

interface ChangedList {
  readonly predicate: string;
  readonly source: number;
  readonly list: OrderedList;
  readonly members: Set<number>;
}

/** The ordered lists that changes are rearranging. Each is read once, and its positions are written once. */
export class ChangedLists {
  private readonly lists = new Map<string, ChangedList>();

  constructor(private readonly pending: PendingEdits) {}

  /** Gives a new member a place at the end, at its author's `position` if that fits there. One that is there already stays where it is. */
  async add(field: SyncedField, source: number, target: number, position?: string): Promise<void> {
    const { list, members } = await this.listOf(field, source);
    if (members.size === members.add(target).size) return;
    list.targets.push(target);
    if (position !== undefined) list.proposed.set(target, position);
  }

  /**
   * Puts `target` in front of `before`, or at the end for `null`. If somebody has taken the target out of the list, that
   * stands. If they have taken `before` out, the target goes to the `position` that its author gave it.
   */
  async move(field: SyncedField, source: number, target: number, before: number | null, position?: string) {
    const { list, members } = await this.listOf(field, source);
    if (target === before || !members.has(target)) return;
    // An undo step holds only while the edge has the very position that it had on its author's device.
    if (position !== undefined) list.proposed.set(target, position);
    const { targets } = list;
    targets.splice(targets.indexOf(target), 1);
    let at = before === null ? -1 : targets.indexOf(before);
    if (at < 0 && before !== null && position !== undefined) {
      at = targets.findIndex((other) => (list.storedPosition(other) ?? '') > position);
    }
    targets.splice(at < 0 ? targets.length : at, 0, target);
  }

  /** Adds the new positions to the pending edits. This has to come before any edit that takes a member away. */
  write(): void {
    for (const { predicate, source, list } of this.lists.values()) {
      const edits = this.pending.of(predicate);
      edits.keepsFacets = true;
      list.write(source, edits);
    }
    this.lists.clear();
  }

  private async listOf({ predicate }: SyncedField, source: number): Promise<ChangedList> {
    const { pending } = this;
    const id = `${source} ${predicate}`;
    const known = this.lists.get(id);
    if (known) return known;
    const sources = Uint32Array.of(source);
    if (pending.hasRemovals || pending.changesAny(predicate, sources)) await pending.apply();
    const [list] = await readOrderedLists(pending.graph, predicate, sources);
    const changed = { predicate, source, list, members: new Set(list.targets) };
    this.lists.set(id, changed);
    return changed;
  }
}
