// A step is the net change of one or more writes, fact by fact, with each value exactly as it is stored.

import { GraphError } from '../../base/errors.js';
import { holdsBlobs, parseBlobRef } from '../../contract/blob.js';
import { findBlob, openBlob } from '../../graph/blobs.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { diffBatch, factKey, type FactDifference } from '../../graph/diff.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { applyEdits } from '../../mutation/apply.js';
import type { Draft } from '../../mutation/draft.js';
import { Edits } from '../../mutation/edits.js';
import { finishWrite } from '../../mutation/finish.js';
import { isViolation } from '../../mutation/rules/violation.js';
import { difference, NO_UIDS, toUids, type Uids } from '../../posting/uids.js';
import { unlessCorrupt } from '../../storage/envelope.js';
import type { WriteCapture } from '../../sync/capture.js';
import { formatUid } from '../../values/value.js';

interface StepFact extends FactDifference {
  /** The id outlasts a rename. A predicate gets another when its data is dropped or replaced. */
  readonly predicateId: number;
  readonly predicate: string;
  /** The file of a deleted blob fact. The browser keeps its bytes for as long as this handle exists. */
  readonly file?: { readonly hash: string; readonly blob: Blob } | undefined;
}

type StepFacts = ReadonlyMap<string, StepFact>;

export class UndoStep {
  /** By field, value and facets. */
  readonly facts = new Map<string, StepFact>();
  private readonly created = new Set<number>();
  private readonly removed = new Set<number>();
  /** For each node that the step mentions, whether it had a type afterwards. One that loses it has been removed. */
  private readonly isTyped = new Map<number, boolean>();

  /** What a finished draft has changed since `before`. `isNew` tells the nodes that it made. */
  static async of(before: Graph, { graph, batch, removed }: Draft, isNew: (uid: number) => boolean): Promise<UndoStep> {
    const step = new UndoStep();
    for await (const [predicate, differences] of diffBatch(before, graph, batch)) {
      const { id: predicateId, name } = predicate;
      for (const { added, subject, value, lang, facets } of differences) {
        const file = !added && holdsBlobs(predicate) ? await fileOf(before, value.value) : undefined;
        const fact = { added, subject, value, lang, facets, predicateId, predicate: name, file };
        step.facts.set(`${fieldKey(fact)} ${factKey(fact)}`, fact);
        step.isTyped.set(subject, false);
        if (value.type === 'uid') step.isTyped.set(value.value, false);
      }
      if (graph.task.shouldYield) await graph.task.yield();
    }
    const nodes = toUids([...step.isTyped.keys()]);
    for (const uid of await typedAmong(graph, nodes)) step.isTyped.set(uid, true);
    for (const uid of nodes) if (isNew(uid)) step.created.add(uid);
    for (const uids of removed) for (const uid of uids) step.removed.add(uid);
    return step;
  }

  /** Takes in a step that followed this one. A fact that one of them sets and the other deletes drops out. */
  absorb(later: UndoStep): void {
    for (const [key, fact] of later.facts) {
      if (this.facts.get(key)?.added === !fact.added) this.facts.delete(key);
      else this.facts.set(key, fact);
    }
    for (const uid of later.created) this.created.add(uid);
    for (const uid of later.removed) this.removed.add(uid);
    for (const [uid, isTyped] of later.isTyped) this.isTyped.set(uid, isTyped);
  }

  /** True if neither step makes or removes a node, and one of them changes only fields that the other changes too. */
  editsSameFields(other: UndoStep): boolean {
    const steps = [this, other];
    if (steps.some(({ created, removed }) => created.size + removed.size > 0)) return false;
    const [own, others] = steps.map(({ facts }) => new Set(Array.from(facts.values(), fieldKey)));
    return new Set([...own, ...others]).size === Math.max(own.size, others.size);
  }

  /** The files that reverting needs. */
  files(): NonNullable<StepFact['file']>[] {
    return [...this.facts.values()].flatMap(({ file }) => file ?? []);
  }

  /**
   * Takes the step back on an empty draft, and returns what that changed. It fails with `conflict` unless that is exactly
   * the opposite of this step. So no later write is overwritten, nor lost to a removal or a cascade. Among the
   * predicates in `stamps`, a value that a later write has replaced is left as it is.
   */
  async revert(draft: Draft, stamps: readonly string[], capture?: WriteCapture): Promise<UndoStep> {
    const before = draft.graph;
    const typed = toUids([...this.isTyped].flatMap(([uid, isTyped]) => (isTyped ? uid : [])));
    const gone = difference(typed, await typedAmong(before, typed));
    if (gone.length) throw impossibleStep(`A later write has removed ${formatUid(gone[0])}.`);
    const facts = await withoutReplaced(before, this.facts, stamps);
    try {
      await applyEdits(draft, this.inverseEdits(before, facts), { verbatim: true });
      await (capture ? capture.finish(draft, before) : finishWrite(draft));
    } catch (error) {
      throw isViolation(error) ? impossibleStep(error.message, error) : error;
    }
    const inverse = await UndoStep.of(before, draft, (uid) => this.removed.has(uid));
    const changed = unmirrored(inverse.facts, facts) ?? unmirrored(facts, inverse.facts);
    if (changed)
      throw impossibleStep(`A later write has changed ${changed.predicate} of ${formatUid(changed.subject)}.`);
    return inverse;
  }

  private inverseEdits(graph: Graph, facts: StepFacts): Edits {
    const names = new Map(graph.predicates().map(({ id, name }) => [id, name]));
    const edits = new Edits();
    for (const uid of this.created) edits.removed.push(uid);
    for (const { predicateId, predicate, added, subject, value, lang, facets } of facts.values()) {
      const name = names.get(predicateId);
      if (name === undefined) throw impossibleStep(`The data of ${predicate} has been dropped or replaced.`);
      if (!added) edits.of(name).set(subject, value, lang, facets);
      else if (!this.created.has(subject)) edits.of(name).delete(subject, value, lang);
    }
    return edits;
  }
}

/** One of the facts that the others do not change the other way. */
function unmirrored(facts: StepFacts, others: StepFacts): StepFact | undefined {
  for (const [key, fact] of facts) if (others.get(key)?.added !== !fact.added) return fact;
  return undefined;
}

/** The facts without the fields in `stamps` that no longer hold the step's value, unless that would leave none. */
async function withoutReplaced(graph: Graph, facts: StepFacts, stamps: readonly string[]): Promise<StepFacts> {
  const replaced = new Set<string>();
  for (const fact of facts.values()) {
    const predicate = fact.added && stamps.includes(fact.predicate) && graph.predicate(fact.predicate);
    if (!predicate || predicate.id !== fact.predicateId) continue;
    const [held] = await graph.column(predicate, fact.lang).facts(Uint32Array.of(fact.subject));
    if (!held.some((other) => factKey(other) === factKey(fact))) replaced.add(fieldKey(fact));
  }
  const kept = replaced.size ? [...facts].filter(([, fact]) => !replaced.has(fieldKey(fact))) : [];
  return kept.length ? new Map(kept) : facts;
}

export function impossibleStep(reason: string, cause?: unknown): GraphError {
  return new GraphError('conflict', `The step is no longer possible, so nothing was written. ${reason}`, { cause });
}

function fieldKey({ predicateId, lang, subject }: StepFact): string {
  return `${predicateId} ${lang} ${subject}`;
}

async function typedAmong(graph: Graph, nodes: Uids): Promise<Uids> {
  const predicate = graph.predicate(TYPE_PREDICATE);
  return predicate ? graph.column(predicate).run.intersect(VALUES_KEY, nodes) : NO_UIDS;
}

/** A damaged file must not keep its node from being changed. */
async function fileOf(graph: Graph, text: unknown): Promise<StepFact['file']> {
  const ref = parseBlobRef(text);
  const stored = ref && (await findBlob(graph, ref.hash));
  return stored && unlessCorrupt(async () => ({ hash: stored.hash, blob: await openBlob(stored, graph) }));
}
