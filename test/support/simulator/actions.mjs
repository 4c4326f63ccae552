// Random things for a user to do. Each is plain data for the model, with the typed write that does it on a device.

import { VETOED } from './app.mjs';

const PROJECTS = ['home', 'work', 'club'];
const LABELS = ['red', 'green', 'blue', 'grey'];

/** Names come from small pools, so that devices often make the same key or take the same unique value. */
function choicesFor({ int, pick, chance }, { projects, labels, tasks }, fresh) {
  const lacking = (pool, present) => pick(pool.filter((name) => !present.includes(name)));
  const ids = Object.keys(tasks).sort();
  const id = pick(ids);
  const task = tasks[id] ?? { labels: [], steps: [] };
  const [project, step] = [pick(projects), pick(task.steps)];
  const ofProject = ids.filter((other) => tasks[other].project === project);
  return [
    [3, 'createProject', { name: lacking(PROJECTS, projects) }],
    [3, 'createLabel', { name: lacking(LABELS, labels) }],
    [6, 'createTask', { id: lacking(['t1', 't2', 't3', 't4', 't5', 't6'], ids), project, title: fresh }],
    [3, 'setTitle', { id, title: chance(0.15) ? VETOED : fresh }],
    [1, 'setTitleInDql', { id, title: fresh }],
    [1, 'setTitleIfUnchanged', { id, title: fresh, saw: task.title }],
    [2, 'setNote', { id, note: task.note && chance(0.3) ? null : fresh }],
    [2, 'setCode', { id, code: pick(['a', 'b', null].filter((code) => code !== task.code)) }],
    [2, 'vote', { id, by: 1 + int(5) }],
    [1, 'voteForAll', { project, ids: ofProject.length ? ofProject : undefined }],
    [1, 'addTag', { id, tag: fresh }],
    [1, 'replaceTags', { id, tag: fresh, saw: task.tags }],
    [1, 'moveToProject', { id, project: lacking(projects, [task.project]) }],
    [2, 'setParent', { id, parent: lacking(ids, [id, task.parent]) }],
    [2, 'link', { id, label: lacking(labels, task.labels) }],
    [1, 'unlink', { id, label: pick(task.labels) }],
    [3, 'addStep', { id, label: lacking(labels, task.steps) }],
    [2, 'moveStep', { id, label: step, before: lacking([...task.steps, null], [step]) }],
    [1, 'removeTask', { id }],
    [1, 'removeProject', { name: chance(0.5) ? project : undefined }],
    [1, 'removeLabel', { name: chance(0.5) ? pick(labels) : undefined }],
  ];
}

/** An action on nodes that the state has. `fresh` is a text that no other action uses. */
export function randomAction(random, state, fresh) {
  const possible = choicesFor(random, state, fresh).filter(([, , input]) => !Object.values(input).includes(undefined));
  return random.pick(possible.flatMap(([weight, kind, input]) => Array(weight).fill({ kind, ...input })));
}

/** The typed write for an action. `uids` has the uid of each node by its key. */
export function writeOf({ g, title, note, version }, uids, action) {
  const { kind, id, name, project, label, tag } = action;
  const update = (patch) => g.Task.update(uids[id], patch);
  switch (kind) {
    case 'createProject':
      return g.Project.insert({ name });
    case 'createLabel':
      return g.Label.insert({ name });
    case 'createTask':
      return g.Task.insert({ id, project: { $find: { name: project } }, [title]: action.title });
    case 'setTitle':
    case 'setTitleIfUnchanged':
      return update({ [title]: action.title });
    case 'setTitleInDql':
      return { setNquads: `<${uids[id]}> <Task.${title}> "${action.title}" .` };
    case 'setNote':
      return update({ [note]: version === 1 ? action.note : (action.note?.toUpperCase() ?? null) });
    case 'setCode':
      return update({ code: action.code });
    case 'vote':
      return g.Task.update({ id }, { votes: { increment: action.by } });
    case 'voteForAll':
      return g.Task.update({ project: uids[project] }, { votes: { increment: 1 } });
    case 'addTag':
      return update({ tags: { add: [tag] } });
    case 'replaceTags':
      return update({ tags: [tag] });
    case 'moveToProject':
      return update({ project: uids[project] });
    case 'setParent':
      return update({ parent: uids[action.parent] });
    case 'link':
      return g.Task.link(uids[id], 'labels', uids[label]);
    case 'unlink':
      return g.Task.unlink(uids[id], 'labels', uids[label]);
    case 'addStep':
      return update({ steps: { add: [uids[label]] } });
    case 'moveStep':
      return update({ steps: { move: uids[label], before: action.before && uids[action.before] } });
    case 'removeTask':
      return g.Task.remove(uids[id]);
    case 'removeProject':
      return g.Project.remove(uids[name]);
    case 'removeLabel':
      return g.Label.remove(uids[name]);
  }
}

export function witnessWrites({ g }, id) {
  return [g.Witness.insert({ id }), g.Witness.update({ id }, { hits: { increment: 1 } })];
}
