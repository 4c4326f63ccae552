import { useLiveField, useLiveQuery } from 'pocketgraph/react';
import { useEffect, useRef } from 'react';
import { remove, save } from '../actions.js';
import { db } from '../data/database.js';
import * as queries from '../data/queries.js';
import type { Issue } from '../data/queries.js';
import { g, STATUSES } from '../data/schema.js';
import { useShortcut } from '../keyboard.js';
import { navigate } from '../route.js';
import { AddForm } from '../widgets/add-form.js';
import { Icon, IconButton } from '../widgets/icon.js';
import { LabelChip } from '../widgets/label-chip.js';
import { TextField } from '../widgets/text-field.js';
import { STATUS_NAMES } from '../words.js';
import { Attachments } from './attachments.js';
import { Blockers } from './blockers.js';
import { Checklist } from './checklist.js';

export function IssuePanel({ id }: { id: string }) {
  const { data: issue, error } = useLiveQuery(db, queries.issueDetails(id));
  const panel = useRef<HTMLElement>(null);
  useEffect(() => panel.current?.focus(), []);
  useShortcut('escape', close);

  return (
    <article className="panel" aria-label="Issue" tabIndex={-1} ref={panel}>
      <header className="bar">
        {issue && <ProjectPicker issue={issue} />}
        {issue && (
          <IconButton
            icon="trash"
            label="Delete issue"
            onClick={() => (close(), remove('Issue', g.Issue.remove(issue.uid)))}
          />
        )}
        <IconButton icon="close" label="Close" onClick={close} />
      </header>
      {issue && <Details issue={issue} />}
      {issue === null && <p className="empty">This issue was deleted, or has not reached this device.</p>}
      {error && <p role="alert">{error.message}</p>}
    </article>
  );
}

/** The focus goes back to the issue's row, once a phone shows the list again. */
function close(): void {
  const row = document.querySelector<HTMLElement>('.row[aria-current=true]');
  navigate({ issue: undefined });
  requestAnimationFrame(() => row?.focus());
}

function Details({ issue }: { issue: Issue }) {
  const title = useLiveField(db, g.Issue, issue.uid, 'title');
  const description = useLiveField(db, g.Issue, issue.uid, 'description');
  return (
    <div className="details">
      <div>
        <TextField className="heading" label="Title" field={title} />
        <TextField label="Description" field={description} isMultiline />
      </div>
      <StatusPicker issue={issue} />
      <Labels issue={issue} />
      <Checklist issue={issue} />
      <Blockers issue={issue} />
      <Attachments issue={issue} />
    </div>
  );
}

function ProjectPicker({ issue }: { issue: Issue }) {
  const { data: projects } = useLiveQuery(db, queries.projects);
  const moveTo = (project: string) => save(() => g.Issue.update(issue.uid, { project }));
  return (
    <select aria-label="Project" value={issue.project.uid} onChange={({ target }) => moveTo(target.value)}>
      {projects?.map(({ uid, name }) => (
        <option key={uid} value={uid}>
          {name}
        </option>
      ))}
    </select>
  );
}

function StatusPicker({ issue }: { issue: Issue }) {
  const [current, setStatus, { error }] = useLiveField(db, g.Issue, issue.uid, 'status');
  return (
    <>
      <div className="tabs" role="radiogroup" aria-label="Status">
        {STATUSES.map((status) => (
          <label key={status}>
            <input type="radio" name="status" checked={status === current} onChange={() => setStatus(status)} />
            <Icon name={status} />
            {STATUS_NAMES[status]}
          </label>
        ))}
      </div>
      {error && <p role="alert">Not saved. {error.message}</p>}
    </>
  );
}

function Labels({ issue }: { issue: Issue }) {
  const { data: known } = useLiveQuery(db, queries.labels);
  const add = (name: string) => save(() => g.Issue.link(issue.uid, 'labels', { $upsert: { name } }));
  const take = (label: string) => save(() => g.Issue.unlink(issue.uid, 'labels', label));
  return (
    <section className="labels" aria-label="Labels">
      {issue.labels.map(({ uid, name }) => (
        <LabelChip key={uid} name={name}>
          <IconButton icon="close" label={`Remove label ${name}`} onClick={() => take(uid)} />
        </LabelChip>
      ))}
      <AddForm label="Add a label" list="known-labels" onAdd={add} />
      <datalist id="known-labels">
        {known?.map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </section>
  );
}
