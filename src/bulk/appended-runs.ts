import type { PostingPosition } from '../posting/directory.js';
import type { RunChange } from '../posting/snapshot.js';

/**
 * Notices the runs that a bulk job only adds to the end of, as an import mostly does with values and edges. Their postings
 * can go into blocks early, since no later batch will have those blocks written again.
 */
export class AppendedRuns {
  /** Where each run's last change ended, and how many changes in a row have each followed the one before. */
  private readonly runs = new Map<string, { end: PostingPosition; streak: number }>();

  note({ run, segment }: RunChange): void {
    if (!segment) return;
    const { keys, uids } = segment;
    const last = this.runs.get(run);
    const follows = last && (keys[0] > last.end.key || (keys[0] === last.end.key && uids[0] >= last.end.uid));
    const end = { key: keys[keys.length - 1], uid: uids[uids.length - 1] };
    this.runs.set(run, { end, streak: follows ? last.streak + 1 : 0 });
  }

  has(run: string): boolean {
    return (this.runs.get(run)?.streak ?? 0) > 1;
  }
}
