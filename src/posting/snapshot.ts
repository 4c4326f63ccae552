import { PersistentMap } from '../base/persistent-map.js';
import type { StoredRun } from './directory.js';
import { mergeLayers } from './merge.js';
import { wholeRange, type Key, type Segment } from './segment.js';

/** One version of a run: its blocks, and the changes that lie over them, oldest first. */
export interface RunState<K extends Key = Key> {
  readonly stored: StoredRun | undefined;
  readonly layers: readonly Segment<K>[];
}

export const EMPTY_RUN: RunState = { stored: undefined, layers: [] };

/** What one write does to one run. */
export interface RunChange {
  readonly run: string;
  /** The run is emptied first. */
  readonly clear: boolean;
  readonly segment: Segment | undefined;
}

export type Batch = readonly RunChange[];

/** Each layer is at least this many times the size of the next, so a read looks into only a handful. */
const LAYER_RATIO = 4;
/** The batches of an import are copied less often if they join only their equals. */
const LARGE_LAYER = 1000;
const LARGE_LAYER_RATIO = 1.2;

/** Every run at one moment. Writing makes a new snapshot, and leaves this one good for whoever still reads it. */
export class Snapshot {
  constructor(
    /** The runs that are wholly in blocks. */
    private readonly clean: ReadonlyMap<string, RunState> = new Map(),
    /** The runs that differ from that. A commit changes only this map. */
    readonly dirty = PersistentMap.of<string, RunState>(),
  ) {}

  state(run: string): RunState {
    return this.dirty.get(run) ?? this.clean.get(run) ?? EMPTY_RUN;
  }

  /** Every run that may hold postings. */
  *runs(): Generator<[run: string, state: RunState]> {
    for (const entry of this.clean) if (!this.dirty.has(entry[0])) yield entry;
    for (const entry of this.dirty) if (entry[1].stored || entry[1].layers.length) yield entry;
  }

  apply(batch: Batch): Snapshot {
    const changed = new Map<string, RunState>();
    for (const { run, clear, segment } of batch) {
      const { stored, layers } = clear ? EMPTY_RUN : (changed.get(run) ?? this.state(run));
      changed.set(run, { stored, layers: segment ? pushLayer(layers, segment) : layers });
    }
    return new Snapshot(this.clean, this.dirty.with(changed));
  }

  /** A snapshot of blocks with the log's changes over them. A run's changes are read and merged when it is first used. */
  static replay(stored: ReadonlyMap<string, StoredRun>, changes: Batch): Snapshot {
    const dirty = new Map<string, ReplayedRun>();
    for (const change of changes) {
      const { run, clear } = change;
      let state = clear ? undefined : dirty.get(run);
      if (!state) dirty.set(run, (state = new ReplayedRun(clear ? undefined : stored.get(run))));
      state.changes.push(change);
    }
    const clean = new Map([...stored].map(([name, run]) => [name, { stored: run, layers: [] }]));
    return new Snapshot(clean, PersistentMap.of<string, RunState>(dirty));
  }

  /** A snapshot in which one run is replaced whole. It may keep the earlier state of that run in memory. */
  withRun(run: string, state: RunState): Snapshot {
    return new Snapshot(this.clean, this.dirty.with(new Map([[run, state]])));
  }

  /** A snapshot in which these runs are replaced whole. It copies the map, and so lets go of their earlier states. */
  replace(states: Iterable<readonly [string, RunState]>): Snapshot {
    return new Snapshot(this.clean, PersistentMap.of([...this.dirty, ...states]));
  }
}

/** Opening a database then costs little, however long its log is, since a first screen uses few of the runs. */
class ReplayedRun implements RunState {
  readonly changes: RunChange[] = [];
  private merged: readonly Segment[] | undefined;

  constructor(readonly stored: StoredRun | undefined) {}

  get layers(): readonly Segment[] {
    return (this.merged ??= this.changes
      .splice(0)
      .reduce<Segment[]>((layers, { segment }) => (segment ? pushLayer(layers, segment) : layers), []));
  }
}

function pushLayer(layers: readonly Segment[], newest: Segment): Segment[] {
  let kept = layers.length;
  const ratio = newest.size < LARGE_LAYER ? LAYER_RATIO : LARGE_LAYER_RATIO;
  for (let size = newest.size; kept > 0 && layers[kept - 1].size < size * ratio;) size += layers[--kept].size;
  return [...layers.slice(0, kept), mergeLayers([...layers.slice(kept), newest].map(wholeRange)).segment];
}

export function layerFootprint({ layers }: RunState): number {
  return layers.reduce((sum, layer) => sum + layer.footprint, 0);
}
