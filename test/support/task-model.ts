// A small app's data as plain objects, random typed queries on it, and the slowest obvious way to answer them.

import { bool, datetime, float, int, many, one, reverse, schema, string } from '../../src/typed/index.js';

export const taskSchema = (indexes) =>
  schema(
    {
      Team: { name: string('exact'), level: int(), tasks: reverse('Task', 'team') },
      Note: { stars: int(), task: one('Task') },
      Task: {
        state: string('exact').default('todo'),
        size: int(),
        score: float(),
        due: datetime(),
        done: bool(),
        title: string('exact', 'word').collate(),
        team: one('Team'),
        parent: one('Task'),
        watchers: many('Team'),
        notes: reverse('Note', 'task'),
      },
    },
    { Task: { indexes } },
  );

const COUNTS = { Team: 6, Task: 700, Note: 500 };
const EDGES = { team: 'Team', parent: 'Task', watchers: 'Team', task: 'Task' };
const REVERSES = { tasks: ['Task', 'team'], notes: ['Note', 'task'] };
const WORDS = ['tea', 'Tea', 'milk', 'MILK', 'oat', 'rye'];

/** For each field that holds values, a maker of random ones. Most are skewed, so that some values are rare. */
const VALUES = {
  Team: { name: ({ pick }) => pick(['a', 'b', 'c', 'd']), level: ({ int: below }) => below(3) },
  Note: { stars: ({ int: below }) => below(below(30) + 1) },
  Task: {
    state: ({ pick }) => pick(['todo', 'todo', 'todo', 'doing', 'doing', 'done', 'dropped']),
    size: ({ int: below }) => below(below(12) + 1) - 1,
    score: ({ int: below }) => below(2000) / 8,
    due: ({ int: below }) => new Date(1.7e12 + below(400) * 600_001),
    done: ({ chance }) => chance(0.2),
    title: ({ pick }) => `${pick(WORDS)} ${pick(WORDS)}`,
  },
};

const hex = (uid) => `0x${uid.toString(16)}`;
const edgesOf = (type) => ({ Task: ['team', 'parent', 'watchers'], Note: ['task'] })[type] ?? [];
const plain = (value) => (value instanceof Date ? +value : value);

export class TaskModel {
  /** By uid. `of` is the type whose fields a node has. A few nodes lack that `type`, and no typed query may find them. */
  nodes = new Map();

  constructor(random) {
    this.random = random;
    const kinds = Object.entries(COUNTS).flatMap(([of, count]) => Array(count).fill(of));
    for (let uid = 1; kinds.length; uid += 1 + random.int(2)) {
      const [of] = kinds.splice(random.int(kinds.length), 1);
      this.nodes.set(uid, { uid, of, type: random.chance(0.03) ? undefined : of });
    }
    this.uids = Object.fromEntries(
      Object.keys(COUNTS).map((of) => [
        of,
        this.all()
          .filter((n) => n.of === of)
          .map((n) => n.uid),
      ]),
    );
  }

  all(type) {
    return [...this.nodes.values()].filter((node) => !type || node.type === type);
  }

  someUid(type) {
    const { int: below } = this.random;
    return this.uids[type][below(below(this.uids[type].length) + 1)];
  }

  /** Gives every field of the nodes a new value or none, and returns the mutation that does the same. */
  rewrite(nodes) {
    const { random } = this;
    const [set, cleared] = [[], []];
    for (const node of nodes) {
      const [uid, fields] = [hex(node.uid), {}];
      const old = { uid, 'dgraph.type': null };
      if (random.chance(0.02)) node.type = node.type ? undefined : node.of;
      for (const [name, make] of Object.entries(VALUES[node.of])) {
        node[name] = random.chance(0.9) ? make(random) : undefined;
        fields[`${node.of}.${name}`] = node[name];
      }
      for (const name of edgesOf(node.of)) {
        const count = name === 'watchers' ? random.int(3) : Number(random.chance(0.85));
        node[name] = [...new Set(Array.from({ length: count }, () => this.someUid(EDGES[name])))];
        const targets = node[name].map((target) => ({ uid: hex(target) }));
        fields[`${node.of}.${name}`] = name === 'watchers' ? targets : targets[0];
      }
      for (const predicate of Object.keys(fields)) old[predicate] = null;
      cleared.push(old);
      set.push({ uid, 'dgraph.type': node.type, ...fields });
    }
    this.sources = new Map();
    return { delete: cleared, set };
  }

  targets(node, edge) {
    if (!REVERSES[edge]) return (node[edge] ?? []).map((uid) => this.nodes.get(uid));
    const [of, forward] = REVERSES[edge];
    if (!this.sources.has(node))
      this.sources.set(
        node,
        this.all().filter((n) => n.of === of && n[forward].includes(node.uid)),
      );
    return this.sources.get(node);
  }

  find(type, where = {}) {
    return this.all(type).filter(this.test(where));
  }

  test(where) {
    if (typeof where === 'string') return (node) => hex(node.uid) === where;
    const tests = Object.entries(where).map(([key, condition]) => this.entryTest(key, condition));
    return (node) => tests.every((test) => test(node));
  }

  entryTest(key, condition) {
    if (key === 'or')
      return (
        (tests) => (node) =>
          tests.some((test) => test(node))
      )(condition.map((one) => this.test(one)));
    if (key === 'not')
      return (
        (test) => (node) =>
          !test(node)
      )(this.test(condition));
    if (key === 'uid') return (node) => condition.includes(hex(node.uid));
    if (key === '$reachable')
      return (
        (reached) => (node) =>
          reached.has(node)
      )(this.reachable(condition));
    const type = EDGES[key] ?? REVERSES[key]?.[0];
    if (!type) return (node) => passes(node[key], key === 'state' ? 'todo' : undefined, key, condition);
    if (condition === null) return (node) => !this.targets(node, key).length;
    if (condition.count !== undefined) return (node) => this.targets(node, key).length === condition.count;
    const { some, none, every } =
      key === 'team' || key === 'parent' || key === 'task' ? { some: condition } : condition;
    const test = this.test(some ?? none ?? every);
    const related = (node) => this.targets(node, key).filter((target) => target.type === type);
    return (node) => (some ? related(node).some(test) : none ? !related(node).some(test) : related(node).every(test));
  }

  reachable({ from, via, depth = Infinity }) {
    const reached = new Set();
    for (let frontier = this.find('Task', from); frontier.length && depth-- > 0;) {
      frontier = frontier
        .flatMap((node) => this.targets(node, via))
        .filter((node) => !reached.has(node) && reached.add(node));
    }
    return reached;
  }

  sorted(nodes, order = []) {
    const valueOf = (node, [field, , collation]) => {
      const [name, further] = field.split('.');
      if (name === 'notes') return this.targets(node, name).length;
      const value = plain(further ? this.targets(node, name)[0]?.[further] : node[name]);
      return name === 'title' && !collation ? value?.toLowerCase() : value;
    };
    const rows = nodes.map((node) => ({ node, values: order.map((key) => valueOf(node, key)) }));
    const compare = (a, b, [, direction, collation]) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      const sign = collation ? a.localeCompare(b, collation.locale) : Number(a > b) - Number(a < b);
      return direction === 'desc' ? -sign : sign;
    };
    rows.sort(
      (a, b) =>
        order.reduce((sign, key, i) => sign || compare(a.values[i], b.values[i], key), 0) || a.node.uid - b.node.uid,
    );
    return rows.map(({ node }) => ({ uid: hex(node.uid) }));
  }

  randomWhere(type, depth = 2) {
    const { pick, int: below, chance } = this.random;
    const where = {};
    const nested = (target) =>
      chance(0.5) || !depth ? hex(this.someUid(target)) : this.randomWhere(target, depth - 1);
    const others = {
      or: () => [this.randomWhere(type, 0), this.randomWhere(type, 0)],
      not: () => this.randomWhere(type, 0),
      uid: () => Array.from({ length: 1 + below(60) }, () => hex(this.someUid(type))),
      ...(type === 'Task' && {
        team: () => (chance(0.1) ? null : nested('Team')),
        parent: () => (chance(0.3) ? null : nested('Task')),
        watchers: () => ({ [pick(['some', 'none', 'every'])]: nested('Team') }),
        notes: () => (chance(0.2) ? { count: below(2) } : { [pick(['some', 'none', 'every'])]: nested('Note') }),
        $reachable: () => ({ from: nested('Task'), via: 'parent', depth: pick([1, 2, undefined]) }),
      }),
      ...(type === 'Team' && { tasks: () => ({ some: nested('Task') }) }),
      ...(type === 'Note' && { task: () => nested('Task') }),
    };
    if (type === 'Task' && chance(0.5)) where.team = others.team();
    if (type === 'Task' && chance(0.4)) where.state = this.randomCondition(type, 'state');
    for (let n = Object.keys(where).length ? below(2) : 1 + below(2); n > 0; n--) {
      const key = pick(Object.keys(depth && chance(0.45) ? others : VALUES[type]));
      where[key] = others[key]?.() ?? this.randomCondition(type, key);
    }
    return where;
  }

  randomCondition(type, field) {
    const { pick, chance } = this.random;
    if (!VALUES[type][field]) return null;
    const value = () => VALUES[type][field](this.random);
    if (chance(0.08)) return pick([null, { has: true }]);
    if (field === 'done' || chance(field === 'state' ? 0.6 : 0.25)) return value();
    if (field === 'title' && chance(0.4)) return { [pick(['phrase', 'prefix'])]: pick(['tea', 'milk', 'rye']) };
    const operator = pick(['lt', 'le', 'gt', 'ge', 'ne', 'in', 'between']);
    if (operator === 'in' || operator === 'between') return { [operator]: [value(), value()] };
    return { ...(chance(0.2) && { le: value() }), [operator]: value() };
  }

  randomOrder() {
    const { pick, chance } = this.random;
    const fields = pick([
      [],
      ['due'],
      ['due'],
      ['size', 'due'],
      ['title'],
      ['score'],
      ['state', 'due'],
      ['done', 'score'],
      ['size'],
      ['team.name', 'due'],
      ['notes'],
    ]);
    return fields.map((field) => [
      field,
      pick(['asc', 'desc']),
      ...(field === 'title' && chance(0.2) ? [{ locale: 'sv' }] : []),
    ]);
  }
}

function passes(stored, fallback, field, condition) {
  if (condition === null) return stored === undefined;
  const operators = typeof condition === 'object' && !(condition instanceof Date) ? condition : { eq: condition };
  const value = plain(stored ?? fallback);
  const ranked = (operand) => (field === 'title' ? operand?.toLowerCase() : plain(operand));
  const tests = {
    has: () => stored !== undefined,
    eq: (operand) => value === plain(operand),
    ne: (operand) => !tests.eq(operand),
    in: (operands) => operands.some(tests.eq),
    lt: (operand) => ranked(value) < ranked(operand),
    le: (operand) => ranked(value) <= ranked(operand),
    gt: (operand) => ranked(value) > ranked(operand),
    ge: (operand) => ranked(value) >= ranked(operand),
    between: ([low, high]) => tests.ge(low) && tests.le(high),
    phrase: (word) => Boolean(ranked(value)?.split(' ').includes(word)),
    prefix: (word) => tests.phrase(word),
  };
  return Object.entries(operators).every(([name, operand]) => tests[name](operand));
}
