import type { SyncState } from 'pocketgraph';
import { useSyncStatus } from 'pocketgraph/react';
import { showFailure } from '../actions.js';
import { db, device } from '../data/database.js';
import { Icon } from '../widgets/icon.js';
import { formatCount, plural } from '../words.js';

const STATE_NAMES: Record<SyncState, string> = {
  synced: 'Synced',
  syncing: 'Syncing',
  paused: 'Offline',
  offline: 'No connection',
  forbidden: 'Not allowed',
  outdated: 'Outdated',
  diverged: 'Stopped',
  error: 'Failing',
};

export function SyncPanel() {
  const { state, pending, progress } = useSyncStatus(db);
  const other = device + 1;
  const setOnline = (isOnline: boolean) => (isOnline ? db.sync.resume() : db.sync.pause()).catch(showFailure);
  const openOther = () => open(`?device=${other}${location.hash}`, `device-${other}`, 'width=1140,height=800');

  return (
    <section className="sync" aria-label="Sync">
      <label>
        <strong>Device {device}</strong>
        <input
          type="checkbox"
          role="switch"
          aria-label="Online"
          checked={state !== 'paused'}
          onChange={({ target }) => setOnline(target.checked)}
        />
      </label>
      <p data-state={state}>
        <span className="dot" />
        {STATE_NAMES[state]}
        {progress
          ? `, ${formatCount(progress.done)} received`
          : pending > 0 && `, ${plural(pending, 'change')} to send`}
      </p>
      <button className="entry" onClick={openOther}>
        <Icon name="windows" />
        Open device {other}
      </button>
    </section>
  );
}

/** Says what it means for the user when sync has stopped, and offers the way on. */
export function SyncNotice() {
  const { state, error } = useSyncStatus(db);
  switch (state) {
    case 'synced':
    case 'syncing':
      return null;
    case 'paused':
      return (
        <Notice text="You are offline. Changes are kept on this device." action="Go online" run={db.sync.resume} />
      );
    case 'offline':
      return (
        <Notice
          text="The server does not answer. Changes are kept on this device."
          action="Try again"
          run={db.sync.resume}
        />
      );
    case 'diverged':
      return (
        <Notice
          text="The server has lost data that this device has."
          action="Send it again"
          run={() => db.sync.reload({ keep: true })}
        />
      );
    default:
      return <Notice text={`Sync has stopped. ${error?.message}`} action="Try again" run={db.sync.resume} />;
  }
}

function Notice({ text, action, run }: { text: string; action: string; run: () => Promise<void> }) {
  return (
    <div className="notice" role="status">
      <p>{text}</p>
      <button onClick={() => run().catch(showFailure)}>{action}</button>
    </div>
  );
}
