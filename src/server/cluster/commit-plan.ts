// The statements of one commit: its rows, and the changes to the mirror that go with them.

import { excerpt } from '../../base/wording.js';
import type { NodeKey, NodeRecord } from '../../contract/sync-data.js';
import type { Mutation, NodeTerm, Nquad } from '../../dql/mutation-tree.js';
import type { ServerSchema } from '../../remote/schema-cache.js';
import type { StampedRecord } from '../space/delta.js';
import type { DgraphClient } from './dgraph-client.js';
import { mirrorChanges, mirrorStatements, mirroredTargets, type MirrorChange } from './mirror.js';
import { statement, type Row, type SpaceNames } from './rows.js';
import { splitFields, type StoredApp } from './stored-app.js';

/** The app in the head before and after a commit, and that of the server which makes it. */
export interface CommitApps {
  readonly before: StoredApp | undefined;
  readonly after: StoredApp;
  readonly own: StoredApp;
}

interface StoredRow {
  readonly id: string;
  readonly uid: string;
  readonly record?: string;
  readonly mirror?: { readonly uid: string };
}

const IDS_PER_QUERY = 1000;

/** What it reads stays true for as long as the space's head does not move, which the commit has to check. */
export class CommitPlan {
  /** By id, the rows that this commit replaces or whose mirrors it names. */
  private readonly stored = new Map<string, StoredRow>();
  private readonly mirrors = new Map<string, NodeTerm>();
  private readonly exact: Nquad[] = [];
  private changes: MirrorChange[] = [];

  private constructor(
    private readonly client: DgraphClient,
    private readonly names: SpaceNames,
    private readonly declared: ServerSchema,
    readonly apps: CommitApps,
  ) {}

  static async of(client: DgraphClient, names: SpaceNames, rows: readonly Row[], apps: CommitApps) {
    const plan = new CommitPlan(client, names, await client.schema(), apps);
    const ids = rows.map((row) => names.row(row));
    await plan.lookUp(ids, 'record: sync.record');
    plan.changes = rows.flatMap((row, i) => plan.add(row, ids[i], `r${i}`));
    const targets = plan.changes.flatMap(mirroredTargets).map((target) => names.node(target));
    await plan.lookUp(targets.filter((id) => !plan.mirrors.has(id)));
    return plan;
  }

  /** The statements that store the rows. The commit is worth nothing without them. */
  get rows(): readonly Nquad[] {
    return this.exact;
  }

  /** The mirror's statements, less those that `refusalOf` has a reason against, and a warning for each that is left out. */
  mirror(refusalOf: (nquad: Nquad) => string | undefined): Mutation & { warnings: string[] } {
    const warnings = new Set<string>();
    const context = {
      declared: this.declared,
      mirrorOf: (node: NodeKey) => this.mirrors.get(this.names.node(node)),
      refusalOf,
      leaveOut: ({ node, field }: MirrorChange, reason: string) => {
        const place = `${field.predicate} of ${excerpt(node.key)} in the space ${excerpt(this.names.space)}`;
        warnings.add(`The mirror leaves out a value of ${place}. It syncs, but Dgraph cannot hold ${reason}.`);
      },
    };
    const all = this.changes.map((change) => mirrorStatements(change, context));
    return { delete: all.flatMap((each) => each.delete), set: all.flatMap(({ set }) => set), warnings: [...warnings] };
  }

  private add(given: Row, id: string | undefined, blankName: string): MirrorChange[] {
    const stored = id === undefined ? undefined : this.stored.get(id);
    const old = stored?.record === undefined ? undefined : (JSON.parse(stored.record) as Partial<StampedRecord>).record;
    const row = 'record' in given ? { ...given, record: this.withUnknownFields(given.record, old) } : given;
    const subject: NodeTerm = stored ? { kind: 'iri', name: stored.uid } : { kind: 'blank', name: blankName };
    this.exact.push(statement(subject, 'sync.stamp', this.names.stamp(row.stamp)));
    this.exact.push(statement(subject, 'sync.record', JSON.stringify(row)));
    if (id === undefined) return [];
    if (!stored) this.exact.push(statement(subject, 'sync.id', id));
    if (!('record' in row)) return [];
    if (!this.mirrors.has(id)) {
      const mirror = { kind: 'blank', name: `${blankName}m` } as const;
      this.mirrors.set(id, mirror);
      this.exact.push(statement(subject, 'sync.mirror', mirror));
    }
    const { after, before = after } = this.apps;
    const { record } = row;
    return mirrorChanges(
      this.names.space,
      record,
      { record: old, schema: before.schema },
      { record, schema: after.schema },
    );
  }

  /** A node keeps the fields that only other servers of this version know. */
  private withUnknownFields(record: NodeRecord, old: NodeRecord | undefined): NodeRecord {
    const { before, own } = this.apps;
    if (!record.fields || !old || before?.version !== own.version) return record;
    return { ...record, fields: { ...splitFields(old, own.schema).unknown, ...record.fields } };
  }

  private async lookUp(given: readonly (string | undefined)[], more = ''): Promise<void> {
    const ids = [...new Set(given)].filter((id) => id !== undefined);
    for (let from = 0; from < ids.length; from += IDS_PER_QUERY) {
      const list = JSON.stringify(ids.slice(from, from + IDS_PER_QUERY));
      const query = `{ rows(func: eq(sync.id, ${list})) { uid id: sync.id mirror: sync.mirror { uid } ${more} } }`;
      for (const row of (await this.client.query<{ rows: StoredRow[] }>(query)).rows) {
        this.stored.set(row.id, row);
        if (row.mirror) this.mirrors.set(row.id, { kind: 'iri', name: row.mirror.uid });
      }
    }
  }
}
