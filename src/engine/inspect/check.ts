// The integrity check: every block is readable, everything derived agrees with the facts, and no block is unaccounted for.

import { sameBytes } from '../../base/bytes.js';
import type { Task } from '../../base/task.js';
import { holdsBlobs } from '../../contract/blob.js';
import type { CheckReport } from '../../contract/service.js';
import { printCompoundIndex } from '../../dql/print-schema.js';
import type { Predicate } from '../../graph/catalog.js';
import { buildingIndexes } from '../../graph/column.js';
import { isReady, resolveIndex, type ResolvedIndex } from '../../graph/compound.js';
import type { Graph } from '../../graph/graph.js';
import { DATABASE_ID, parseRunName } from '../../graph/run-names.js';
import { INDEX_KINDS } from '../../indexes/registry.js';
import { isManifestWhole } from '../../journal/manifest.js';
import { findOrphans } from '../../journal/orphans.js';
import { salvage } from '../../journal/salvage.js';
import { graphOf, type Version } from '../../journal/version.js';
import { buildDerived, derivedRunsOf } from '../../mutation/build-derived.js';
import { buildCompoundIndex } from '../../mutation/compound.js';
import { Draft } from '../../mutation/draft.js';
import type { Run, Slice } from '../../posting/run.js';
import type { Key } from '../../posting/segment.js';
import { unlessCorrupt } from '../../storage/envelope.js';
import { checkOutbox } from '../../sync/check-outbox.js';
import { BLOB_STORES } from '../blobs/blob-store.js';
import type { Core } from '../core.js';
import { brokenRules } from './check-rules.js';
import { scanForDamage } from './damage.js';

export async function checkIntegrity(core: Core, task: Task): Promise<CheckReport> {
  const { journal, leases } = core;
  const lease = await leases.tryAcquire(journal.current);
  try {
    const version = await journal.catchUp();
    return await core.read(task, (_, pinned) => checkVersion(core, pinned, task), undefined, version);
  } finally {
    await lease?.release();
  }
}

async function checkVersion(core: Core, version: Version, task: Task): Promise<CheckReport> {
  const report: CheckReport = { ok: true, problems: await checkJournal(core), blocks: 0 };
  const runsById = new Map<number, string[]>();
  for (const [run] of version.snapshot.runs()) {
    const { id } = parseRunName(run);
    runsById.set(id, [...(runsById.get(id) ?? []), run]);
  }
  for (const predicate of version.catalog.predicates.values()) {
    const runs = runsById.get(predicate.id) ?? [];
    runsById.delete(predicate.id);
    const problems = await checkBlocks(version, runs, report, task);
    if (!problems.length) problems.push(...(await checkDerived(graphOf(version, task), predicate, runs)));
    report.problems.push(...problems.map((problem) => `${predicate.name}: ${problem}`));
  }
  const isDataWhole = !report.problems.length;
  for (const { name, indexes = [] } of version.catalog.types.values()) {
    for (const entry of indexes) {
      const problems = await checkBlocks(version, runsById.get(entry.id) ?? [], report, task);
      runsById.delete(entry.id);
      if (isDataWhole && !problems.length && isReady(entry)) {
        problems.push(...(await checkCompound(graphOf(version, task), resolveIndex(version.catalog, name, entry))));
      }
      report.problems.push(...problems.map((problem) => `type ${name} ${printCompoundIndex(entry)}: ${problem}`));
    }
  }
  if (isDataWhole) report.problems.push(...(await brokenRules(graphOf(version, task))));
  report.problems.push(...(await checkDatabaseRuns(version, runsById.get(DATABASE_ID) ?? [], report, task)));
  runsById.delete(DATABASE_ID);
  for (const runs of runsById.values()) report.problems.push(`The runs ${runs.join(', ')} belong to no predicate.`);
  if (!report.problems.length) {
    const { length } = await findOrphans(core.journal, task);
    if (length) report.problems.push(`${length} stored records belong to nothing. db.compact() removes them.`);
  }
  return { ...report, ok: !report.problems.length };
}

/** This tab has the manifest and the log in memory, so it can still write them anew. The next to open might not. */
async function checkJournal({ journal: { store, current }, parts }: Core): Promise<string[]> {
  const { databaseId, format } = current.generation;
  if (!databaseId) return [];
  if (!(await store.read(['meta'], (tx) => isManifestWhole(tx, format)))) {
    return ['A copy of the manifest is damaged. db.compact() writes it anew.'];
  }
  const { version, lastCommit } = await salvage(store, parts);
  if (version.commit === lastCommit) return [];
  return [`Commit ${version.commit + 1} is damaged in the log. Call db.compact() before closing, to store it anew.`];
}

/** The runs that belong to no predicate cannot be rebuilt from anything. */
async function checkDatabaseRuns(version: Version, runs: readonly string[], report: CheckReport, task: Task) {
  const graph = graphOf(version, task);
  for (const run of runs) {
    const { stored } = version.snapshot.state(run);
    const scan = stored && (await scanForDamage(stored, graph));
    report.blocks += scan?.blocks.length ?? 0;
    if (scan?.damaged.size) return [`Stored data is damaged in the database's list of ${parseRunName(run).role}.`];
  }
  const outboxProblems = await checkOutbox(graph);
  if (outboxProblems.length || !graph.predicates().some(holdsBlobs)) return outboxProblems;
  // Damage to the facts themselves has been reported with their predicate.
  const found = await unlessCorrupt(() => task.parts.require(BLOB_STORES, 'blob').findDamage(graph));
  return (found?.lostFacts ?? []).map(
    ({ predicate, from, blob }) => `${predicate}: Stored data is damaged in the file "${blob?.name}" of ${from}.`,
  );
}

async function checkBlocks(version: Version, runs: readonly string[], report: CheckReport, task: Task) {
  const problems: string[] = [];
  for (const run of runs) {
    const { stored } = version.snapshot.state(run);
    if (!stored) continue;
    const scan = await scanForDamage(stored, { cache: version.generation.cache, task });
    report.blocks += scan?.blocks.length ?? 0;
    if (scan?.damaged.size === 0) continue;
    const extent = scan ? `in ${scan.damaged.size} of ${scan.blocks.length} blocks` : 'in the directory';
    const advice = parseRunName(run).isData ? 'rescue(name) saves all that is intact.' : 'db.reindex() mends it.';
    problems.push(`in ${describe(run)}: Stored data is damaged ${extent}. ${advice}`);
  }
  return problems;
}

async function checkDerived(graph: Graph, predicate: Predicate, runs: readonly string[]): Promise<string[]> {
  const problems: string[] = [];
  for (const column of predicate.indexes ? graph.columns(predicate) : []) {
    for (const index of column.indexes()) problems.push(...((await index.kind.verify?.(index)) ?? []));
  }
  const verifiesItself = (kind: string) => graph.task.parts.find(INDEX_KINDS, kind)?.verify !== undefined;
  const building = buildingIndexes(predicate);
  const isCompared = (run: string) => {
    const { id, role, isData } = parseRunName(run);
    const [kind] = role.split('/');
    return id === predicate.id && !isData && !verifiesItself(kind) && !building.includes(kind);
  };
  const derived = derivedRunsOf(predicate);
  const fresh = new Draft(graph);
  fresh.clearRuns(isCompared);
  await buildDerived(fresh, predicate, {
    ...derived,
    indexes: derived.indexes.filter((kind) => !verifiesItself(kind)),
  });
  for (const run of new Set([...runs, ...fresh.batch.map((change) => change.run)].filter(isCompared))) {
    if (await samePostings(graph.run(run), fresh.graph.run(run))) continue;
    problems.push(`${describe(run)} does not agree with the data. db.reindex() mends it.`);
  }
  return problems;
}

async function checkCompound(graph: Graph, index: ResolvedIndex): Promise<string[]> {
  const fresh = new Draft(graph);
  fresh.clearRuns((run) => run === index.run);
  await buildCompoundIndex(fresh, index);
  const agrees = await samePostings(graph.run(index.run), fresh.graph.run(index.run));
  return agrees ? [] : ['it does not agree with the data. db.reindex() mends it.'];
}

async function samePostings(a: Run<Key>, b: Run<Key>): Promise<boolean> {
  const [left, right] = [new Cursor(a), new Cursor(b)];
  for (;;) {
    const [x, y] = [left.ready ?? (await left.refill()), right.ready ?? (await right.refill())];
    if (!x || !y) return x === y;
    if (left.key !== right.key || x.segment.uids[left.at] !== y.segment.uids[right.at]) return false;
    if (
      (x.segment.offsets ?? y.segment.offsets) &&
      !sameBytes(x.segment.payload(left.at), y.segment.payload(right.at))
    ) {
      return false;
    }
    left.advance();
    right.advance();
  }
}

/** Steps through every posting of a run. */
class Cursor {
  at = 0;
  /** Undefined when the slice in hand is used up. */
  ready: Slice<Key> | undefined;
  private keyIndex = 0;
  private readonly slices: AsyncGenerator<Slice<Key>>;

  constructor(run: Run<Key>) {
    this.slices = run.scan();
  }

  get key(): Key | undefined {
    return this.ready?.segment.keys[this.keyIndex];
  }

  advance(): void {
    if (++this.at === this.ready?.to) this.ready = undefined;
    else if (this.at === this.ready?.segment.starts[this.keyIndex + 1]) this.keyIndex++;
  }

  async refill(): Promise<Slice<Key> | undefined> {
    const next = await this.slices.next();
    if (next.done) return undefined;
    ({ from: this.at, firstKey: this.keyIndex } = next.value);
    return (this.ready = next.value);
  }
}

function describe(run: string): string {
  const { role, lang, isData } = parseRunName(run);
  return (isData ? `its ${role}` : `its ${role.split('/')[0]} index`) + (lang && ` for @${lang}`);
}
