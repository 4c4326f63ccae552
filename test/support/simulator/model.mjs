// What writes do, by the table of conflicts in docs/sync.md, on plain objects and with none of the engine's code.

export const EMPTY = { projects: [], labels: [], tasks: {} };

const withMember = (list, member) => [...new Set([...list, member])].sort();
const without = (list, member) => list.filter((other) => other !== member);

class Refusal extends Error {}

function need(holds, code) {
  if (!holds) throw new Refusal(code);
}

function taskOf({ tasks }, id) {
  need(id in tasks, 'not-found');
  return tasks[id];
}

function removeTask({ tasks }, id) {
  delete tasks[id];
  for (const task of Object.values(tasks)) if (task.parent === id) task.parent = null;
}

const EFFECTS = {
  createProject: (state, { name }) => (state.projects = withMember(state.projects, name)),
  createLabel: (state, { name }) => (state.labels = withMember(state.labels, name)),
  createTask(state, { id, project, title }) {
    need(state.projects.includes(project), 'not-found');
    const empty = { note: null, code: null, votes: null, tags: [], parent: null, labels: [], steps: [] };
    state.tasks[id] = { ...(state.tasks[id] ?? empty), project, title };
  },
  setTitle: (state, { id, title }) => (taskOf(state, id).title = title),
  setTitleInDql: (state, action) => EFFECTS.setTitle(state, action),
  setTitleIfUnchanged(state, { id, title, saw }) {
    need(taskOf(state, id).title === saw, 'conflict');
    taskOf(state, id).title = title;
  },
  setNote: (state, { id, note }) => (taskOf(state, id).note = note?.toUpperCase() ?? null),
  setCode: (state, { id, code }) => (taskOf(state, id).code = code),
  vote: (state, { id, by }) => (taskOf(state, id).votes += by),
  voteForAll: (state, { ids }) => ids.forEach((id) => (taskOf(state, id).votes += 1)),
  addTag: (state, { id, tag }) => (taskOf(state, id).tags = withMember(taskOf(state, id).tags, tag)),
  replaceTags(state, { id, tag, saw }) {
    const task = taskOf(state, id);
    task.tags = withMember(saw.reduce(without, task.tags), tag);
  },
  moveToProject(state, { id, project }) {
    need(state.projects.includes(project), 'not-found');
    taskOf(state, id).project = project;
  },
  setParent(state, { id, parent }) {
    taskOf(state, parent);
    taskOf(state, id).parent = parent;
  },
  link(state, { id, label }) {
    need(state.labels.includes(label), 'not-found');
    taskOf(state, id).labels = withMember(taskOf(state, id).labels, label);
  },
  unlink: (state, { id, label }) => (taskOf(state, id).labels = without(taskOf(state, id).labels, label)),
  addStep(state, { id, label }) {
    need(state.labels.includes(label), 'not-found');
    const { steps } = taskOf(state, id);
    if (!steps.includes(label)) steps.push(label);
  },
  moveStep(state, { id, label, before }) {
    const task = taskOf(state, id);
    if (!task.steps.includes(label)) return;
    // The step then goes to where its author saw it, which depends on positions that the model does not have.
    if (before !== null && !task.steps.includes(before)) return void (task.hasUnknownOrder = true);
    task.steps = without(task.steps, label);
    task.steps.splice(before === null ? task.steps.length : task.steps.indexOf(before), 0, label);
  },
  removeTask: (state, { id }) => removeTask(state, id),
  removeProject(state, { name }) {
    state.projects = without(state.projects, name);
    for (const [id, task] of Object.entries(state.tasks)) if (task.project === name) removeTask(state, id);
  },
  removeLabel(state, { name }) {
    state.labels = without(state.labels, name);
    for (const task of Object.values(state.tasks)) {
      task.labels = without(task.labels, name);
      task.steps = without(task.steps, name);
    }
  },
};

/** These hold at the end of each write, and not between its actions. */
function checkConstraints({ tasks }) {
  const all = Object.values(tasks);
  const codes = all.flatMap(({ code }) => code ?? []);
  need(new Set(codes).size === codes.length, 'not-unique');
  for (const task of all) {
    for (let above = task, depth = 0; above; above = tasks[above.parent]) need(depth++ < all.length, 'cycle');
  }
}

/** The model's state, with the order of steps taken from the real one where the model cannot know it. */
export function alignedWith(real, modelled) {
  const state = structuredClone(modelled);
  for (const [id, task] of Object.entries(state.tasks)) {
    const order = real.tasks[id]?.steps ?? [];
    if (task.hasUnknownOrder) task.steps.sort((a, b) => order.indexOf(a) - order.indexOf(b));
    delete task.hasUnknownOrder;
  }
  return state;
}

/** The state after all of a write's actions, or the reason for which none of them applies. */
export function applyWrite(before, actions) {
  const state = structuredClone(before);
  try {
    for (const action of actions) EFFECTS[action.kind](state, action);
    checkConstraints(state);
    return { state };
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message };
    throw error;
  }
}
