// Answers `db.sync` for one handle. Without the option `sync` there is no loop, but the outbox and the problems are there.

import { GraphError } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { BlobRef } from '../../../contract/blob.js';
import type { CallOptions } from '../../../contract/common.js';
import type { SyncCommand, SyncProblem, SyncStatus, SyncTransport } from '../../../contract/sync-link.js';
import type { Transition } from '../../../journal/version.js';
import { outboxSize } from '../../../sync/outbox.js';
import type { CallTracker } from '../../call-tracker.js';
import type { Core } from '../../core.js';
import type { SyncController } from '../extension.js';
import { Replica, touches } from '../replica.js';
import { SyncClient } from './client.js';
import { Downloader } from './download.js';
import { SyncLoop } from './loop.js';
import { Watched } from './watched.js';

export class LocalSyncController implements SyncController {
  transport: SyncTransport | undefined;
  private readonly replica: Replica;
  private readonly status: Watched<SyncStatus>;
  private readonly problems: Watched<readonly SyncProblem[]>;
  private loop: SyncLoop | undefined;
  private downloader: Downloader | undefined;
  private pending = 0;

  constructor(
    private readonly core: Core,
    private readonly calls: CallTracker,
  ) {
    const report = (error: unknown) => core.report(error);
    this.replica = new Replica(core);
    this.status = new Watched(() => this.readStatus(), isSameStatus, report);
    this.problems = new Watched<readonly SyncProblem[]>(
      async () => this.replica.problems(calls.task()),
      haveSameIds,
      report,
    );
    core.journal.transitions.add((transition) => this.onTransition(transition));
  }

  async run(command: SyncCommand, options?: CallOptions): Promise<void> {
    const { calls, replica } = this;
    switch (command.action) {
      case 'start':
        await calls.longWrite(options, (task) => this.start(command.space, command.isVisible, task));
        break;
      case 'hint':
        this.loop?.onHint(command.isVisible);
        break;
      case 'pause':
        this.loop?.hold('paused');
        break;
      case 'resume':
        this.requireLoop().release('paused');
        this.requireLoop().tryNow();
        break;
      case 'settle':
        await this.settle(this.requireLoop(), options);
        break;
      case 'dismiss':
        await calls.longWrite(options, (task) => replica.dismiss(task, command.id));
        break;
      case 'discard':
        await calls.longWrite(options, async (task) => this.loop?.discard(task) ?? replica.discard(task));
        break;
      case 'reload': {
        const loop = this.requireLoop();
        await calls.longWrite(options, (task) => loop.reload(task, command.keep));
        await this.settle(loop, options);
      }
    }
    await Promise.all([this.status.refresh(), this.problems.idle()]);
  }

  onStatus(listener: (status: SyncStatus) => void): () => void {
    return this.status.subscribe(listener);
  }

  onProblems(listener: (problems: readonly SyncProblem[]) => void): () => void {
    return this.problems.subscribe(listener);
  }

  async download(ref: BlobRef, task: Task): Promise<Blob | undefined> {
    return this.downloader?.download(ref, task);
  }

  setSuspended(isSuspended: boolean): void {
    if (isSuspended) this.loop?.hold('suspended');
    else this.loop?.release('suspended');
  }

  private async start(space: string, isVisible: boolean, task: Task): Promise<void> {
    const { core, calls, replica, transport } = this;
    if (!transport) throw new GraphError('internal', 'Sync was started without a transport.');
    if ((await replica.state(task)).space !== space) await replica.bind(task, { space });
    const client = new SyncClient(transport, space);
    const loop = (this.loop = new SyncLoop(core, replica, client, () => this.status.refresh()));
    this.downloader = new Downloader(core, replica, client);
    core.events.add(({ kind }) => kind === 'outdated' && loop.tryNow());
    // Only closing ends this task, and it then waits for the loop to stop.
    const untilClosed = (lifetime: Task) => lifetime.race(new Promise(() => {})).finally(() => loop.close());
    calls.inBackground(() => calls.longTask(undefined, untilClosed, 'stop'));
    loop.onHint(isVisible);
  }

  private settle(loop: SyncLoop, options?: CallOptions): Promise<void> {
    const wait = async (task: Task) => {
      // Earlier writes include those that are not committed yet, and those of other tabs.
      (await this.core.writer.lock())();
      await this.core.journal.catchUp();
      await loop.nextRound(task);
    };
    return this.calls.longTask(options, wait, 'stop');
  }

  private requireLoop(): SyncLoop {
    if (this.loop) return this.loop;
    throw new GraphError('unsupported', 'This handle does not sync. Open it with the option sync.');
  }

  private async readStatus(): Promise<SyncStatus> {
    const pending = (this.pending = await this.core.read(this.calls.task(), outboxSize));
    return this.loop?.statusWith(pending) ?? { state: 'paused', pending };
  }

  private onTransition(transition: Transition): void {
    const { local, gap } = transition;
    const { outbox, state, problems } = touches(transition);
    if (problems) void this.problems.refresh();
    if (gap === 'cleared') this.loop?.tryNow();
    if (state && !local) this.loop?.onOtherTabsPull();
    if (!outbox) return;
    void this.status.refresh().then(() => {
      if (!this.pending) return;
      if (local) this.loop?.onOwnWrite();
      else this.loop?.onOtherTabsWrite(() => this.pending > 0);
    });
  }
}

function isSameStatus(a: SyncStatus, b: SyncStatus): boolean {
  const textOf = ({ state, pending, error, progress }: SyncStatus) =>
    JSON.stringify([state, pending, error?.code, error?.message, progress]);
  return textOf(a) === textOf(b);
}

function haveSameIds(a: readonly SyncProblem[], b: readonly SyncProblem[]): boolean {
  return a.length === b.length && a.every(({ id }, i) => id === b[i].id);
}
