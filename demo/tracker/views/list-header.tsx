import type { TypedWrite, Uid } from 'pocketgraph';
import { useLiveField, useLiveQuery } from 'pocketgraph/react';
import { useSyncExternalStore } from 'react';
import { redo, remove, undo } from '../actions.js';
import { db, undoHistory } from '../data/database.js';
import * as queries from '../data/queries.js';
import { g } from '../data/schema.js';
import { linkTo, useRoute } from '../route.js';
import { IconButton } from '../widgets/icon.js';
import { TextField } from '../widgets/text-field.js';
import { NewIssue } from './new-issue.js';

export function ListHeader() {
  const route = useRoute();
  const { data: projects } = useLiveQuery(db, queries.projects);
  const project = projects?.find(({ id }) => id === route.project);
  const canUndo = useSyncExternalStore(undoHistory.subscribe, () => undoHistory.canUndo);
  const canRedo = useSyncExternalStore(undoHistory.subscribe, () => undoHistory.canRedo);

  return (
    <header className="bar">
      <IconButton className="menu" icon="menu" label="Menu" popoverTarget="sidebar" />
      {project ? (
        <ProjectName uid={project.uid} />
      ) : (
        <h1>{route.label ?? (route.project ? projects && 'No such project' : 'All issues')}</h1>
      )}
      {project && <DeleteList what="Project" write={g.Project.remove(project.uid)} />}
      {route.label && <DeleteList what="Label" write={g.Label.remove({ name: route.label })} />}
      <IconButton icon="undo" label="Undo" disabled={!canUndo} onClick={undo} />
      <IconButton icon="redo" label="Redo" disabled={!canRedo} onClick={redo} />
      <NewIssue projects={projects ?? []} />
    </header>
  );
}

function ProjectName({ uid }: { uid: Uid }) {
  return <TextField className="heading" label="Project name" field={useLiveField(db, g.Project, uid, 'name')} />;
}

function DeleteList({ what, write }: { what: string; write: TypedWrite }) {
  const onClick = () => {
    location.hash = linkTo({});
    void remove(what, write);
  };
  return <IconButton icon="trash" label={`Delete ${what.toLowerCase()}`} onClick={onClick} />;
}
