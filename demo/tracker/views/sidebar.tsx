import { newId } from 'pocketgraph';
import { useLiveQuery } from 'pocketgraph/react';
import { useRef, useState, type ReactNode } from 'react';
import { save, showFailure } from '../actions.js';
import { db, syncUrl } from '../data/database.js';
import { fill, FILL_COUNT } from '../data/fill.js';
import * as queries from '../data/queries.js';
import { g } from '../data/schema.js';
import { linkTo, useRoute, type Route } from '../route.js';
import { AddForm } from '../widgets/add-form.js';
import { Icon } from '../widgets/icon.js';
import { colourOf } from '../widgets/label-chip.js';
import { formatCount } from '../words.js';
import { SyncPanel } from './sync-panel.js';

/** On a narrow screen it is a popover, which the list's menu button opens. */
export function Sidebar() {
  const { data: projects = [] } = useLiveQuery(db, queries.projects);
  const { data: labels = [] } = useLiveQuery(db, queries.labels);
  const sidebar = useRef<HTMLElement>(null);

  const addProject = async (name: string) => {
    const id = newId();
    const isSaved = await save(() => g.Project.insert({ id, name }));
    if (isSaved) location.hash = linkTo({ project: id });
    return isSaved;
  };

  return (
    <aside id="sidebar" className="sidebar" popover="auto" ref={sidebar}>
      <p className="brand">
        <img src="icon.svg" alt="" width="26" height="26" />
        Tracker
      </p>
      <nav
        aria-label="Lists"
        onClick={({ target }) => (target as Element).closest('a') && sidebar.current?.togglePopover(false)}
      >
        <ListLink to={{}} name="All issues" count={projects.reduce((sum, { count }) => sum + count, 0)}>
          <Icon name="all" />
        </ListLink>
        <h2>Projects</h2>
        {projects.map(({ id, name, count }) => (
          <ListLink key={id} to={{ project: id }} name={name} count={count}>
            <Icon name="project" />
          </ListLink>
        ))}
        <AddForm label="Add a project" onAdd={addProject} />
        {labels.length > 0 && <h2>Labels</h2>}
        {labels.map(({ name, count }) => (
          <ListLink key={name} to={{ label: name }} name={name} count={count}>
            <span className="dot" style={colourOf(name)} />
          </ListLink>
        ))}
      </nav>
      <footer>
        <FillButton />
        <a className="entry" href="./">
          <Icon name="globe" />
          Atlas demo
        </a>
        {syncUrl && <SyncPanel />}
      </footer>
    </aside>
  );
}

function ListLink({ to, name, count, children }: { to: Route; name: string; count: number; children: ReactNode }) {
  const { project, label } = useRoute();
  const isCurrent = to.project === project && to.label === label;
  return (
    <a className="entry" href={linkTo(to)} aria-current={isCurrent ? 'page' : undefined}>
      {children}
      <span className="name">{name}</span> <span className="figure">{formatCount(count)}</span>
    </a>
  );
}

function FillButton() {
  const [done, setDone] = useState<number>();
  const start = async () => {
    await fill(db, setDone).catch(showFailure);
    setDone(undefined);
  };
  return (
    <button className="entry" aria-disabled={done !== undefined} onClick={done === undefined ? start : undefined}>
      <Icon name="fill" />
      {done === undefined ? (
        `Add ${formatCount(FILL_COUNT)} issues`
      ) : (
        <progress aria-label="Adding issues" value={done} max={FILL_COUNT} />
      )}
    </button>
  );
}
