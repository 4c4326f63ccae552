// While a write runs it knows its nodes by uid, and a new node may get its key only at the end. So what the write means is
// first gathered as intents, and turned into changes once the write has finished.

import { GraphError } from '../base/errors.js';
import { newId } from '../base/new-id.js';
import type {
  NodeKey,
  SyncChange,
  SyncedField,
  SyncedSchema,
  SyncFacetChanges,
  SyncValue,
} from '../contract/sync-data.js';
import { readEdgeFacets } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { positionIn } from '../graph/positions.js';
import { REMOVED_FACET } from '../mutation/keep-facets.js';
import { toUids } from '../posting/uids.js';
import { convert } from '../values/convert.js';
import { formatUid, type Facets, type Value } from '../values/value.js';
import { digestOf } from './digest.js';
import { visitFacts } from './field-facts.js';
import { findKeys } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { refuseSharedKeys } from './shared-keys.js';
import { toSyncFacets, toSyncText } from './values.js';

interface NodeIntent {
  readonly op: 'create' | 'remove';
  readonly uid: number;
  /** The type of a new node. */
  readonly type?: string;
}

/** A `SyncChange` of a field, with uids for keys, a predicate for the field, and values for text. */
export type FieldIntent = { readonly uid: number; readonly predicate: string; readonly lang?: string | undefined } & (
  | {
      readonly op: 'set' | 'add' | 'delete';
      readonly value: Value;
      readonly facets?: Facets | undefined;
      readonly isDefault?: true | undefined;
    }
  | { readonly op: 'clear' }
  | { readonly op: 'increment'; readonly value: Value; readonly start: Value }
  | { readonly op: 'move'; readonly target: number; readonly before: number | null }
);

type Intent = NodeIntent | FieldIntent;

export interface NamingOptions {
  /** Every change that replaces a value says what it saw, and not only one that replaces text. */
  readonly ifUnchanged?: boolean | undefined;
  /** No change says what it saw. */
  readonly isBlind?: boolean;
  /** An edge to a node that does not sync stays on the device. Without this it is refused. */
  readonly keepsLocalEdges?: boolean;
}

/** What one write did, as the server is told it. */
export interface NamedChanges {
  readonly changes: readonly SyncChange[];
  /** For each change, the node that it is about. */
  readonly subjects: readonly number[];
}

/**
 * The intents of one write. Changes to different fields commute, so between two removals they are put in the order that
 * packs best: each node with its values, and then each node with its edges, whose targets exist by then.
 */
export class Intents {
  hasRemovals = false;
  private readonly ordered: Intent[] = [];
  private readonly values = new Map<number, Intent[]>();
  private readonly edges = new Map<number, Intent[]>();

  create(uid: number, type: string): void {
    const intent = { op: 'create', uid, type } as const;
    if (!this.values.get(uid)?.unshift(intent)) this.values.set(uid, [intent]);
  }

  change(intent: FieldIntent, isEdge: boolean): void {
    const groups = isEdge ? this.edges : this.values;
    if (!groups.get(intent.uid)?.push(intent)) groups.set(intent.uid, [intent]);
  }

  remove(uid: number): void {
    this.flush();
    this.hasRemovals = true;
    this.ordered.push({ op: 'remove', uid });
  }

  /** The changes of a write that led from `before` to `after`. What is about local nodes and fields drops out. */
  async named(before: Graph, after: Graph, schema: SyncedSchema, options: NamingOptions = {}): Promise<NamedChanges> {
    this.flush();
    return new ChangeNamer(before, after, schema, options).name(this.ordered);
  }

  private flush(): void {
    for (const groups of [this.values, this.edges]) {
      for (const group of groups.values()) for (const intent of group) this.ordered.push(intent);
      groups.clear();
    }
  }
}

class ChangeNamer {
  private keys = new Map<number, NodeKey>();
  private readonly created = new Set<number>();

  constructor(
    private readonly before: Graph,
    private readonly after: Graph,
    private readonly schema: SyncedSchema,
    private readonly options: NamingOptions,
  ) {}

  async name(intents: readonly Intent[]): Promise<NamedChanges> {
    await this.findKeys(intents);
    const index = indexSchema(this.schema);
    const { task } = this.after;
    const changes: SyncChange[] = [];
    const subjects: number[] = [];
    for (const intent of intents) {
      const node = this.keys.get(intent.uid);
      if (!node) continue;
      if ('predicate' in intent) {
        const field = index.fieldStoredAs(node.type, intent.predicate);
        const change = field && this.changeOf(intent, node, field);
        if (!change) continue;
        if (change.op === 'move' && intent.op === 'move') change.position = await this.positionOf(intent);
        else if ((change.op === 'set' || change.op === 'clear') && this.saysWhatItSaw(intent, field))
          change.saw = digestOf(await this.valueBefore(intent, field));
        changes.push(change);
      } else changes.push({ op: intent.op, type: node.type, key: node.key });
      subjects.push(intent.uid);
      if (subjects.length % 1024 === 0 && task.shouldYield) await task.yield();
    }
    return { changes, subjects };
  }

  private async findKeys(intents: readonly Intent[]): Promise<void> {
    const mentioned: number[] = [];
    for (const intent of intents) {
      mentioned.push(intent.uid);
      if (intent.op === 'create') this.created.add(intent.uid);
      else if (intent.op === 'move') mentioned.push(intent.target, intent.before ?? intent.target);
      else if ('value' in intent && intent.value.type === 'uid') mentioned.push(intent.value.value);
    }
    const uids = toUids(mentioned);
    const keys = (this.keys = await findKeys(this.after, this.schema, uids));
    if (keys.size === uids.length) return;
    const gone = uids.filter((uid) => !keys.has(uid));
    for (const [uid, key] of await findKeys(this.before, this.schema, gone)) keys.set(uid, key);
    this.nameTransientNodes(intents);
    await refuseSharedKeys(this.before, this.schema, intents, keys);
  }

  /** A node that the write has both made and removed may still matter, as when others cascade from it. */
  private nameTransientNodes(intents: readonly Intent[]): void {
    const keyFields = new Map<number, SyncedField>();
    for (const intent of intents) {
      const { uid } = intent;
      const type =
        intent.op === 'create' && !this.keys.has(uid) && indexSchema(this.schema).findType(intent.type ?? '');
      if (type) {
        keyFields.set(uid, type.key);
        this.keys.set(uid, { type: type.name, key: type.key.type === 'string' ? newId() : '0' });
      }
      const [field, node] = [keyFields.get(uid), this.keys.get(uid)];
      if (node && intent.op === 'set' && intent.predicate === field?.predicate)
        node.key = this.textOf(intent.value, field);
    }
  }

  private changeOf(intent: FieldIntent, { type, key }: NodeKey, field: SyncedField): SyncChange | undefined {
    const { name } = field;
    const lang = intent.lang || undefined;
    if (lang && !field.lang) return undefined;
    if (intent.op === 'clear') return { op: 'clear', type, key, field: name, lang };
    if (intent.op === 'increment') {
      const [value, start] = [this.textOf(intent.value, field), this.textOf(intent.start, field)];
      return { op: 'increment', type, key, field: name, value, start };
    }
    if (intent.op === 'move') {
      const [value, before = null] = [this.keys.get(intent.target), this.keys.get(intent.before ?? 0)];
      return value && { op: 'move', type, key, field: name, value, before };
    }
    const { op, value: given, isDefault } = intent;
    const value = given.type === 'uid' ? this.keys.get(given.value) : this.textOf(given, field);
    const facets = intent.facets && facetChanges(intent.facets);
    if (value !== undefined) return { op, type, key, field: name, lang, value, facets, isDefault };
    if (op !== 'delete' && !this.options.keepsLocalEdges) throw leadsToLocalNode(field, given.value as number);
    return op === 'set' ? { op: 'clear', type, key, field: name } : undefined;
  }

  private textOf(value: Value, { type }: SyncedField): string {
    return toSyncText(value.type === type ? value : convert(value, type, this.after.task.parts));
  }

  /** Whoever makes a node has seen nothing in it, which the server knows without being told. */
  private saysWhatItSaw({ uid }: FieldIntent, { text }: SyncedField): boolean {
    const { ifUnchanged, isBlind } = this.options;
    return Boolean(text ?? ifUnchanged) && !isBlind && !this.created.has(uid);
  }

  private async valueBefore({ uid, lang }: FieldIntent, field: SyncedField): Promise<SyncValue | undefined> {
    let value = undefined as Value | undefined;
    await visitFacts(this.before, field, Uint32Array.of(uid), (_, fact, own) => {
      if (own === (lang ?? '')) value = fact.value;
    });
    if (value?.type !== 'uid') return value && toSyncText(value);
    return (await findKeys(this.before, this.schema, Uint32Array.of(value.value))).get(value.value);
  }

  private async positionOf({ uid, predicate: name, target }: FieldIntent & { op: 'move' }) {
    const predicate = this.after.predicate(name);
    let position: string | undefined;
    if (predicate) {
      await this.after.edges(predicate).find(uid, Uint32Array.of(target), (_, segment, at) => {
        position = positionIn(readEdgeFacets(predicate, segment, at));
      });
    }
    return position;
  }
}

function facetChanges(facets: Facets): SyncFacetChanges | undefined {
  if (!facets.length) return undefined;
  const changes: SyncFacetChanges = toSyncFacets(facets);
  for (const [key, value] of facets) if (value === REMOVED_FACET) changes[key] = null;
  return changes;
}

function leadsToLocalNode({ predicate }: SyncedField, target: number): GraphError {
  const message = `${predicate} syncs, so it cannot lead to ${formatUid(target)}, which has no type that syncs.`;
  return new GraphError('invalid-mutation', message, { field: predicate });
}
