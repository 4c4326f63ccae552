// What sync could not keep. Each problem is stored until it is dismissed, and holds the changes that were lost.

import type { BlobRef, NodeKey, SyncChange, SyncProblem } from 'pocketgraph';
import { useLiveQuery, useSyncProblems } from 'pocketgraph/react';
import { save, showFailure } from '../actions.js';
import { db } from '../data/database.js';
import { issueTitle } from '../data/queries.js';
import { g } from '../data/schema.js';
import { linkTo } from '../route.js';
import { plural } from '../words.js';

const MAX_SHOWN = 4;

export function Problems() {
  const groups = new Map<string, SyncProblem[]>();
  for (const problem of useSyncProblems(db)) {
    // Typing makes a write for each key, so one cause can reject many. They are shown as one.
    const key = isReplacement(problem) ? problem.id : problem.message;
    groups.set(key, [...(groups.get(key) ?? []), problem]);
  }
  if (groups.size === 0) return null;
  return (
    <ul className="problems" aria-label="Problems">
      {Array.from(groups, ([key, problems]) => (
        <Problem key={key} problems={problems} />
      ))}
    </ul>
  );
}

function Problem({ problems }: { problems: SyncProblem[] }) {
  const [cause] = problems;
  const lost = latestOf(problems.flatMap(({ changes }) => changes));
  const restores = isReplacement(cause) ? lost.map(restoreOf).filter((write) => write !== undefined) : [];
  const dismiss = () => Promise.all(problems.map(({ id }) => db.sync.dismiss(id))).catch(showFailure);
  const restore = async () => (await save(() => restores)) && dismiss();

  return (
    <li data-replaced={isReplacement(cause)}>
      <p>
        <strong>{isReplacement(cause) ? 'Overwritten.' : 'Rejected.'}</strong> {explain(cause)}
      </p>
      <div>
        {lost.slice(0, MAX_SHOWN).map((change, i) => (
          <blockquote key={i}>
            <LostChange change={change} />
          </blockquote>
        ))}
        {lost.length > MAX_SHOWN && <p className="muted">And {plural(lost.length - MAX_SHOWN, 'more change')}.</p>}
      </div>
      <footer>
        {restores.length > 0 && <button onClick={restore}>Put it back</button>}
        <button onClick={dismiss}>Dismiss</button>
      </footer>
    </li>
  );
}

const isReplacement = ({ code }: SyncProblem) => code === 'overwrote' || code === 'replaced';

function explain({ code, message, changes }: SyncProblem): string {
  if (code === 'overwrote') return 'Your edit replaced this, which another device had written.';
  if (code === 'replaced') return 'The server’s copy replaced this.';
  if (code === 'not-found') return 'Another device deleted what you were editing, so this was not saved.';
  const addsBlocker = changes.some((change) => change.op === 'add' && change.field === 'blocks');
  if (code === 'invalid-value' && addsBlocker)
    return 'With another device’s change, these issues would wait for each other.';
  return message;
}

/** The changes that a person made: not the times and defaults that came with them, and only the last value of a field. */
function latestOf(changes: SyncChange[]): SyncChange[] {
  const latest = new Map<unknown, SyncChange>();
  for (const change of changes) {
    if (change.op === 'create' || (change.op === 'set' && (change.isDefault || change.field === 'updated'))) continue;
    latest.set(change.op === 'set' ? `${change.key} ${change.field}` : change, change);
  }
  return [...latest.values()];
}

/** The write that brings back a text. */
function restoreOf(change: SyncChange) {
  if (change.op !== 'set' || typeof change.value !== 'string') return undefined;
  const { key: id, field, value } = change;
  if (field === 'title' || field === 'description') return g.Issue.update({ id }, { [field]: value });
  if (field === 'text') return g.Item.update({ id }, { text: value });
  if (field === 'name') return g.Project.update({ id }, { name: value });
  return undefined;
}

function LostChange({ change }: { change: SyncChange }) {
  const isTakenAway = change.op === 'delete' || change.op === 'clear';
  return (
    <>
      <small>
        <NodeName node={change} /> · {'field' in change ? change.field : 'deleted'}
        {isTakenAway && ', removed'}
      </small>
      {'value' in change && <Value field={change.field} value={change.value} />}
    </>
  );
}

/** A value travels as text, which for a file is its reference as JSON. */
function Value({ field, value }: { field: string; value: string | NodeKey }) {
  if (typeof value !== 'string') return <NodeName node={value} />;
  return field === 'attachments' ? (JSON.parse(value) as BlobRef).name : value;
}

/** A change names its nodes by type and key. */
function NodeName({ node: { type, key } }: { node: NodeKey }) {
  const { data: issue } = useLiveQuery(db, type === 'Issue' && issueTitle(key));
  if (issue) return <a href={linkTo({ issue: key })}>{issue.title}</a>;
  return type === 'Label' ? key : type;
}
