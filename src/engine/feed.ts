import { callSafely, Mutex } from '../base/async.js';
import { differences, type FactDifference } from '../graph/diff.js';
import { parseRunName } from '../graph/run-names.js';
import { graphOf, type Step } from '../journal/version.js';
import type { Segment } from '../posting/segment.js';
import { toOutput } from '../values/output.js';
import { formatUid } from '../values/value.js';
import type { Core } from './core.js';
import type { ChangeEvent, FactChange } from './service.js';

export interface Feed {
  /** Resolves when the listener has heard of every commit so far. */
  drained(): Promise<void>;
  stop(): void;
}

/** Tells a listener of every commit from now on, in order. */
export function followChanges(core: Core, listener: (event: ChangeEvent) => void): Feed {
  const { journal } = core;
  const inOrder = new Mutex();
  let stopped = false;
  const stopListening = journal.steps.add((step) => {
    journal.pin(step.before);
    void inOrder.run(async () => {
      const event = stopped ? undefined : await eventOf(core, step);
      journal.unpin(step.before);
      if (event && !stopped) callSafely(listener, event);
    });
  });
  return {
    drained: () => inOrder.run(() => Promise.resolve()),
    stop() {
      stopped = true;
      stopListening();
    },
  };
}

async function eventOf(core: Core, step: Step): Promise<ChangeEvent> {
  const { after, local, gap, batch } = step;
  const { commit } = after;
  const byRun = new Map<string, Segment[]>();
  for (const { run, segment } of batch) {
    if (parseRunName(run).isData) byRun.set(run, [...(byRun.get(run) ?? []), ...(segment ? [segment] : [])]);
  }
  // A bulk commit that only built an index changed no facts.
  if (gap && (gap !== 'bulk' || byRun.size)) return { kind: 'gap', commit, reason: gap };
  try {
    return { kind: 'commit', commit, local, changes: await changesOf(core, step, byRun) };
  } catch {
    // The old values are in blocks that another tab has replaced.
    return { kind: 'gap', commit, reason: 'missed' };
  }
}

async function changesOf(core: Core, { before, after }: Step, byRun: ReadonlyMap<string, Segment[]>) {
  const task = core.task();
  const byId = new Map([...after.catalog.predicates.values()].map((predicate) => [predicate.id, predicate]));
  const changes: FactChange[] = [];
  for (const [run, segments] of byRun) {
    const { id, lang } = parseRunName(run);
    const predicate = byId.get(id);
    if (!predicate) continue;
    for (const found of await differences(graphOf(before, task), graphOf(after, task), predicate, lang, segments)) {
      changes.push(toChange(predicate.name, found));
    }
  }
  return changes;
}

function toChange(predicate: string, { added, subject, lang, value, facets }: FactDifference): FactChange {
  return {
    op: added ? 'set' : 'delete',
    uid: formatUid(subject),
    predicate,
    ...(lang && { lang }),
    value: value.type === 'uid' ? { uid: formatUid(value.value) } : toOutput(value),
    ...(facets && { facets: Object.fromEntries(facets.map(([key, facet]) => [key, toOutput(facet)])) }),
  };
}
