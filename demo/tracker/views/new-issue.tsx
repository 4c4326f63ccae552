import { newId } from 'pocketgraph';
import { useLayoutEffect, useRef, useState, type SubmitEvent } from 'react';
import { db } from '../data/database.js';
import { g } from '../data/schema.js';
import { useShortcut } from '../keyboard.js';
import { navigate, useRoute } from '../route.js';
import { Icon } from '../widgets/icon.js';
import { reasonOf } from '../words.js';

interface Props {
  projects: { id: string; name: string }[];
}

export function NewIssue({ projects }: Props) {
  const [isOpen, setOpen] = useState(false);
  useShortcut('n', () => setOpen(true));
  return (
    <>
      <button className="primary new" aria-label="New issue" aria-keyshortcuts="n" onClick={() => setOpen(true)}>
        <Icon name="plus" />
        <span>New issue</span>
      </button>
      {isOpen && <NewIssueDialog projects={projects} onClose={() => setOpen(false)} />}
    </>
  );
}

function NewIssueDialog({ projects, onClose }: Props & { onClose: () => void }) {
  const route = useRoute();
  const [refusal, setRefusal] = useState<string>();
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const create = async (event: SubmitEvent<HTMLFormElement>) => {
    event.preventDefault();
    const { title, project } = Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>;
    const id = newId();
    const labels = route.label ? [{ $upsert: { name: route.label } }] : [];
    try {
      await db.mutate(g.Issue.insert({ id, title, status: route.status, labels, project: { $find: { id: project } } }));
      dialog.current?.close();
      navigate({ issue: id });
    } catch (error) {
      setRefusal(reasonOf(error));
    }
  };

  return (
    <dialog ref={dialog} aria-label="New issue" onClose={onClose}>
      <form onSubmit={create}>
        <h2>New issue</h2>
        <input name="title" aria-label="Title" placeholder="What needs doing?" autoComplete="off" required />
        {refusal && <p role="alert">{refusal}</p>}
        {projects.length === 0 && <p role="alert">An issue belongs to a project. Add one first.</p>}
        <footer>
          <select name="project" aria-label="Project" defaultValue={route.project} required>
            {projects.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary">Create</button>
        </footer>
      </form>
    </dialog>
  );
}
