// How the database stands with its sync server: the writes that wait, and the problems that came back.

import { useEffect, useState } from 'react';
import type { HandleInternals } from '../../src/client/handle-internals.js';
import type { OutboxReport } from '../../src/contract/service.js';
import type { Database, SyncProblem, SyncStatus } from '../../src/index.js';
import { messageOf, plural } from '../format.js';
import { Table } from '../widgets/table.js';
import { Changes } from './changes.js';
import { usePolled } from './use-polled.js';

const MAX_PROBLEMS = 50;

export function OutboxView({ db, internals }: { db: Database; internals: HandleInternals }) {
  const { value: outbox, error } = usePolled(() => (db.storage === 'remote' ? null : internals.service.outbox()));
  if (error) return <p role="alert">{error}</p>;
  if (outbox === undefined) return <main aria-busy />;
  if (outbox === null) return <p className="empty">This database does not sync, so it has no outbox.</p>;
  return <Synced db={db} outbox={outbox} />;
}

function Synced({ db, outbox: { size, writes } }: { db: Database; outbox: OutboxReport }) {
  const [status, setStatus] = useState<SyncStatus>();
  const [problems, setProblems] = useState<readonly SyncProblem[]>([]);
  const [failure, setFailure] = useState<string>();
  useEffect(() => db.sync.status(setStatus), [db]);
  useEffect(() => db.sync.problems(setProblems), [db]);

  const perform = (call: Promise<void>) => void call.then(() => undefined, messageOf).then(setFailure);
  const isPaused = status?.state === 'paused';
  const alert = failure ?? status?.error?.message;
  return (
    <main className="sheet">
      <section className="card">
        <div className="title">
          <h2>
            {plural(size, 'write')} waiting{' '}
            {status && (
              <span className="tag" role="status">
                {status.state}
              </span>
            )}
          </h2>
          <button onClick={() => perform(isPaused ? db.sync.resume() : db.sync.pause())}>
            {isPaused ? 'Resume' : 'Pause'}
          </button>
        </div>
        {alert && <p role="alert">{alert}</p>}
        {writes.length > 0 && <Writes writes={writes} />}
        {size > writes.length && <p className="muted">Only the oldest are shown.</p>}
      </section>
      {problems.length > 0 && <Problems problems={problems} onDismiss={(id) => perform(db.sync.dismiss(id))} />}
    </main>
  );
}

function Writes({ writes }: Pick<OutboxReport, 'writes'>) {
  return (
    <div className="scroll" tabIndex={0}>
      <Table label="Outbox" headings={['Write', 'Changes']}>
        {writes.map(({ position, changes, size }) => (
          <tr key={position}>
            <td className="figure">{position}</td>
            <Changes changes={changes} size={size} />
          </tr>
        ))}
      </Table>
    </div>
  );
}

function Problems({ problems, onDismiss }: { problems: readonly SyncProblem[]; onDismiss: (id: string) => void }) {
  return (
    <section className="card">
      <h2>{plural(problems.length, 'problem')}</h2>
      <div className="scroll" tabIndex={0}>
        <Table label="Problems" headings={['Problem', 'What was lost', '']}>
          {problems.slice(0, MAX_PROBLEMS).map(({ id, code, message, changes }) => (
            <tr key={id}>
              <td className="reason">
                <span className="tag">{code}</span> {message}
              </td>
              <Changes changes={changes} size={changes.length} />
              <td>
                <button onClick={() => onDismiss(id)}>Dismiss</button>
              </td>
            </tr>
          ))}
        </Table>
      </div>
      {problems.length > MAX_PROBLEMS && <p className="muted">The first {MAX_PROBLEMS} are shown.</p>}
    </section>
  );
}
