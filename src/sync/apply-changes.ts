// What a write's changes do to a state that its author may not have seen. The server and every device run this same code,
// so a device shows what the server will decide unless somebody else gets there first.

import { GraphError, inField } from '../base/errors.js';
import { POSITION_FACET } from '../contract/operations.js';
import type {
  ClearChange,
  IncrementChange,
  ListChange,
  MoveChange,
  NodeKey,
  SetChange,
  SyncChange,
  SyncedField,
  SyncedSchema,
  SyncValue,
} from '../contract/sync-data.js';
import { positionIn } from '../graph/positions.js';
import { increment } from '../mutation/operations/increment.js';
import { PendingEdits } from '../mutation/operations/pending-edits.js';
import { UNTAGGED } from '../mutation/statements.js';
import type { WriteContext } from '../mutation/write-context.js';
import type { Value } from '../values/value.js';
import { ChangedLists } from './changed-lists.js';
import { digestOf } from './digest.js';
import { checkLanguage, checkValueKind, visitFacts } from './field-facts.js';
import { NamedNodes } from './named-nodes.js';
import { describeNode, findKeys } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { fromSyncFacets, fromSyncText, toSyncText } from './values.js';

export interface ChangeOptions {
  /** Fails with `conflict` if a value that a change replaces is not the one that its author saw. */
  readonly ifUnchanged?: boolean | undefined;
}

export interface AppliedChanges {
  /** Changes that would put back the text which was replaced unseen. */
  readonly lost: SyncChange[];
  /** The uids of the nodes that the write made. */
  readonly made: ReadonlySet<number>;
  /** Those of the nodes that it removed, with all that cascaded from them. */
  readonly removed: readonly number[];
}

/** Sees each value before it is stored, a sum too, and throws to refuse it. */
export type ValueCheck = (type: string, field: string, value: Value) => void;

type ChangeOfField = SetChange | ClearChange | ListChange | IncrementChange | MoveChange;

const FIRST_ROW = Uint32Array.of(0);

/** Applies the edits of one write, which the caller has to finish. If it throws, the draft has to be dropped. */
export async function applyChanges(
  context: WriteContext,
  schema: SyncedSchema,
  changes: readonly SyncChange[],
  options?: ChangeOptions,
): Promise<AppliedChanges> {
  const applier = new ChangeApplier(context, schema);
  await applier.nodes.lookUp(changes);
  const applied = await applier.add(changes, options);
  await applier.apply();
  return applied;
}

/** Gathers the edits of one or more writes, and applies them early only where a change depends on an earlier one. */
export class ChangeApplier {
  /** It has to look up the nodes of all the writes before the first is added. */
  readonly nodes: NamedNodes;
  private readonly pending: PendingEdits;
  private readonly lists: ChangedLists;

  constructor(
    context: WriteContext,
    private readonly schema: SyncedSchema,
    private readonly checkValue?: ValueCheck,
  ) {
    this.pending = new PendingEdits(context);
    this.nodes = new NamedNodes(this.pending, schema);
    this.lists = new ChangedLists(this.pending);
  }

  /** Adds one write. */
  async add(changes: readonly SyncChange[], { ifUnchanged = false }: ChangeOptions = {}): Promise<AppliedChanges> {
    const { nodes } = this;
    const { task } = this.pending.graph;
    const write = new WriteState(ifUnchanged);
    for (const [i, change] of changes.entries()) {
      if ('field' in change) {
        const field = indexSchema(this.schema).field(change.type, change.field);
        await this.changeField(change, field, write).catch((error: unknown) => {
          throw inField(error, field.predicate);
        });
      } else if (change.op === 'remove') {
        this.lists.write();
        for (const uid of await nodes.remove(change)) write.removed.push(uid);
      } else {
        const found = nodes.find(change);
        if (found) write.joined.add(found);
        else {
          const { key } = indexSchema(this.schema).type(change.type);
          this.checkValue?.(change.type, key.name, fromSyncText(change.key, key.type));
          write.made.add(nodes.make(change));
        }
      }
      if (i % 256 === 255 && task.shouldYield) await task.yield();
    }
    return write;
  }

  async apply(): Promise<void> {
    this.lists.write();
    await this.pending.apply();
  }

  /** What a node has in a field after the changes so far. Of a list it gives one member. */
  async currentValue(uid: number, field: SyncedField, lang = ''): Promise<SyncValue | undefined> {
    if (field.type === 'uid' && this.pending.hasRemovals) await this.pending.apply();
    await this.applyEarlier(uid, field);
    const { graph } = this.pending;
    let value = undefined as Value | undefined;
    await visitFacts(graph, field, Uint32Array.of(uid), (_, fact, own) => own === lang && (value = fact.value));
    if (value?.type !== 'uid') return value && toSyncText(value);
    return (await findKeys(graph, this.schema, Uint32Array.of(value.value))).get(value.value);
  }

  private async changeField(change: ChangeOfField, field: SyncedField, write: WriteState): Promise<void> {
    checkChange(change, field);
    const uid = this.nodes.expect(change);
    if ('isDefault' in change && change.isDefault && !write.made.has(uid)) return;
    switch (change.op) {
      case 'set':
      case 'clear':
        await this.checkSeen(uid, change, field, write);
        return change.op === 'set' ? this.set(uid, change, field) : this.delete(uid, undefined, change, field);
      case 'add':
        return this.set(uid, change, field);
      case 'delete': {
        const { value } = change;
        const target = typeof value === 'string' ? fromSyncText(value, field.type) : this.nodes.find(value);
        return target ? this.delete(uid, target, change, field) : undefined;
      }
      case 'increment':
        return this.increment(uid, change, field);
      case 'move': {
        const before = change.before && this.nodes.find(change.before);
        return this.lists.move(field, uid, this.nodes.find(change.value), before, change.position);
      }
    }
  }

  private async set(uid: number, change: SetChange | ListChange, field: SyncedField): Promise<void> {
    const { pending } = this;
    const { type, value, lang, facets } = change;
    const target = typeof value === 'string' ? fromSyncText(value, field.type) : this.nodes.expect(value);
    if (typeof target === 'object') this.checkValue?.(type, field.name, target);
    let named = fromSyncFacets(facets);
    if (field.ordered && typeof target === 'number') {
      await this.lists.add(field, uid, target, positionIn(named));
      named = named?.filter(([key]) => key !== POSITION_FACET);
    }
    // The facets to keep are taken from the stored facts, and a predicate that ever had any has `names`.
    else if (facets ?? pending.graph.predicate(field.predicate)?.names.length) await this.applyEarlier(uid, field);
    const edits = pending.of(field.predicate);
    edits.keepsFacets = true;
    edits.set(uid, target, lang, named?.length ? named : undefined);
  }

  private async delete(uid: number, target: Value | number | undefined, { lang }: ChangeOfField, field: SyncedField) {
    // Within one `Edits`, all deletes come before all sets.
    if (field.ordered) this.lists.write();
    if (this.pending.peek(field.predicate)?.sets.length) await this.applyEarlier(uid, field);
    const isEveryLanguage = !lang && !target && field.lang;
    this.pending.of(field.predicate).delete(uid, target, isEveryLanguage ? UNTAGGED : lang);
  }

  private async increment(uid: number, { type, value, start }: IncrementChange, field: SyncedField): Promise<void> {
    await this.applyEarlier(uid, field);
    const column = { predicate: field.predicate, valueType: field.type, nodes: [0], values: [value] };
    await increment(this.pending, { kind: 'increment', ...column, start }, Uint32Array.of(uid), FIRST_ROW);
    const { sets } = this.pending.of(field.predicate);
    this.checkValue?.(type, field.name, sets.target(sets.length - 1) as Value);
  }

  /** Compares what a change replaces with what its author saw there. */
  private async checkSeen(uid: number, change: SetChange | ClearChange, field: SyncedField, write: WriteState) {
    if (write.made.has(uid) || !(write.ifUnchanged || field.text) || field.list) return;
    // Whoever thought to make the node saw nothing in it.
    const { type, key, lang, saw = write.joined.has(uid) ? '' : undefined } = change;
    if (!write.isFirstToReplace(uid, change) || saw === undefined) return;
    const value = await this.currentValue(uid, field, lang);
    if (digestOf(value) === saw) return;
    if (write.ifUnchanged) throw changedMeanwhile(change);
    if (value === undefined || (change.op === 'set' && change.value === value)) return;
    write.lost.push({ op: 'set', type, key, field: field.name, ...(lang && { lang }), value });
  }

  /** Applies the pending edits if they change this field of this node. */
  private async applyEarlier(uid: number, { predicate }: SyncedField): Promise<void> {
    if (this.pending.changesAny(predicate, Uint32Array.of(uid))) await this.pending.apply();
  }
}

/** What one write has done so far. */
class WriteState {
  readonly made = new Set<number>();
  readonly removed: number[] = [];
  /** The nodes that it would have made, had they not been there already. */
  readonly joined = new Set<number>();
  readonly lost: SyncChange[] = [];
  private readonly replaced = new Set<string>();

  constructor(readonly ifUnchanged: boolean) {}

  /** False from the second time on, when the write replaces only its own value. */
  isFirstToReplace(uid: number, { field, lang = '' }: SetChange | ClearChange): boolean {
    return this.replaced.size < this.replaced.add(`${uid} ${lang} ${field}`).size;
  }
}

/** Refuses a change that makes no sense for its kind of field. */
function checkChange(change: ChangeOfField, field: SyncedField): void {
  const { op } = change;
  checkLanguage(field, change.lang);
  if (op !== 'clear') checkValueKind(field, change.value);
  const isNumber = !field.list && (field.type === 'int' || field.type === 'float' || field.type === 'bigfloat');
  const fits = {
    set: !field.list,
    add: field.list,
    move: field.ordered,
    increment: isNumber,
    clear: true,
    delete: true,
  };
  if (!fits[op]) throw new GraphError('invalid-mutation', `The change "${op}" does not apply to ${field.predicate}.`);
}

function changedMeanwhile(change: NodeKey & { field: string }): GraphError {
  return new GraphError('conflict', `The ${change.field} of ${describeNode(change)} has changed since it was read.`);
}
