// Seeded graphs, and query trees over them.

import { seeded } from '../../support/random.js';

export const SHAPES = {
  name: 'value',
  age: 'value',
  score: 'value',
  tags: 'values',
  'dgraph.type': 'values',
  friend: 'edges',
  likes: 'edges',
  boss: 'edge',
};

export const INDEXED = `
  name: string @index(exact) @lang .
  age: int @index(int) .
  score: float @index(float) .
  tags: [string] @index(hash) @count .
  friend: [uid] @reverse @count .
  likes: [uid] @reverse .
  boss: uid @reverse .`;

export const BARE = `
  name: string @lang .
  age: int .
  score: float .
  tags: [string] .
  friend: [uid] @reverse .
  likes: [uid] .
  boss: uid .`;

export function diceOf(seed) {
  const { int: below, pick } = seeded(seed);
  return {
    below,
    pick,
    percent: (chance) => below(100) < chance,
    /** The distinct results of between `least` and `most` calls of `make`. */
    some: (least, most, make) => [...new Set(Array.from({ length: least + below(most - least + 1) }, make))],
  };
}

const VALUES = {
  name: (dice) => dice.pick(['ann', 'bob', 'cy', 'Di', 'ed', 'flo', 'gus']),
  age: (dice) => dice.below(12) - 2,
  score: (dice) => dice.below(400) / 8,
  tags: (dice) => dice.pick(['a', 'b', 'c', 'd']),
};

export function randomFacts(dice, size) {
  const facts = [];
  const node = () => 1 + dice.below(size);
  for (let s = 1; s <= size; s++) {
    for (const p of ['name', 'age', 'score']) if (dice.percent(80)) facts.push({ s, p, o: VALUES[p](dice) });
    if (dice.percent(30)) facts.push({ s, p: 'name', lang: 'fr', o: VALUES.name(dice) });
    for (const o of dice.some(0, 2, () => VALUES.tags(dice)).sort()) facts.push({ s, p: 'tags', o });
    facts.push({ s, p: 'dgraph.type', o: dice.percent(80) ? 'A' : 'B' });
    if (dice.percent(60)) facts.push({ s, p: 'boss', o: node() });
    for (const o of dice.some(0, 2, node)) facts.push({ s, p: 'likes', o });
    for (const o of dice.some(0, 4, node)) {
      facts.push({ s, p: 'friend', o, facets: dice.percent(70) ? { w: dice.below(4) } : undefined });
    }
  }
  return facts;
}

export function toNquads(facts) {
  const lines = facts.map(({ s, p, o, lang, facets }) => {
    const object = SHAPES[p].startsWith('edge') ? `<${o}>` : `"${o}"${lang ? `@${lang}` : ''}`;
    return `<${s}> <${p}> ${object} ${facets ? `(w=${facets.w})` : ''} .`;
  });
  return lines.join('\n');
}

const call = (name, ...args) => ({ kind: 'call', name, args });
const literal = (value) => ({ kind: 'literal', value: String(value) });
const predicate = (name) => ({ kind: 'predicate', predicate: name });

/** Makes one query. With `indexed` off it keeps to what the bare schema can answer. */
export class QueryMaker {
  uidVariables = [];
  valueVariables = [];
  names = 0;

  constructor(dice, size, indexed) {
    Object.assign(this, { dice, size, indexed });
  }

  query() {
    const blocks = [];
    for (let count = this.dice.below(3); count >= 0; count--) {
      this.defined = { uids: [], values: [] };
      blocks.push(this.block(count && this.dice.percent(70) ? 'var' : `q${count}`));
      this.uidVariables.push(...this.defined.uids, ...this.defined.values);
      this.valueVariables.push(...this.defined.values);
    }
    // Showing every variable both checks it and counts as its use.
    for (const variable of this.uidVariables) {
      const fields = [{ kind: 'uid' }, ...(this.valueVariables.includes(variable) ? [{ kind: 'val', variable }] : [])];
      blocks.push({ name: variable, func: call('uid', { kind: 'uids', variables: [variable] }), fields });
    }
    return { kind: 'query', blocks };
  }

  maybe(chance, make) {
    return this.dice.percent(chance) ? make() : {};
  }

  define(kind, chance) {
    return this.maybe(chance, () => ({ as: this.defined[kind][this.defined[kind].push(`v${this.names++}`) - 1] }));
  }

  block(name) {
    const { dice } = this;
    const start = {
      name,
      func: this.func(true),
      ...this.narrowing(this.size > 100 ? 90 : 40),
      ...this.define('uids', 25),
    };
    if (dice.percent(8)) return { ...start, ...this.grouping() };
    const shaping = {
      ...this.maybe(15, () => ({ normalize: true })),
      ...this.maybe(15, () => ({ ignoreReflex: true })),
    };
    if (dice.percent(85)) {
      return {
        ...start,
        ...shaping,
        ...this.cascade(25),
        fields: this.fields(this.size > 100 ? 1 : 2, shaping.normalize),
      };
    }
    const recurse = dice.pick([{ depth: 1 }, { depth: 3 }, { depth: 4 }, { depth: 3, loop: true }]);
    const edges = dice.some(1, 2, () => dice.pick(['friend', 'likes', 'boss']));
    const follow = (edge) => ({ ...predicate(edge), ...this.narrowing(20), ...this.define('uids', 30) });
    return { ...start, ...shaping, recurse, fields: [...this.fields(0), ...edges.map(follow)] };
  }

  cascade(chance) {
    const some = () => this.dice.some(1, 2, () => this.dice.pick(['name', 'age', 'likes', 'tags', '~friend']));
    return this.maybe(chance, () => ({ cascade: this.dice.percent(60) || some() }));
  }

  grouping() {
    const keys = this.dice.some(1, 2, () => this.dice.pick(['age', 'name', 'tags', 'boss', 'likes']));
    const name = this.dice.pick(['min', 'max', 'sum', 'avg']);
    const fields = [{ kind: 'countUid' }, { kind: 'aggregate', name, of: predicate('score') }];
    return { groupBy: keys.map((key) => ({ predicate: key })), fields };
  }

  narrowing(pagingChance) {
    const { dice } = this;
    const direction = () => this.maybe(50, () => ({ descending: true }));
    const byVariable = () => [{ kind: 'val', variable: dice.pick(this.valueVariables), ...direction() }];
    const keys = () => dice.some(1, 2, () => dice.pick(['name', 'age', 'score']));
    const byPredicates = () => keys().map((key) => ({ ...predicate(key), ...direction() }));
    return {
      ...this.maybe(40, () => ({ filter: this.filter(2) })),
      ...this.maybe(35, () => ({
        order: this.valueVariables.length && dice.percent(40) ? byVariable() : byPredicates(),
      })),
      ...this.maybe(pagingChance, () => ({ first: dice.pick([1, 2, 3, 7, -1, -2]) })),
      ...this.maybe(20, () => ({ offset: 1 + dice.below(3) })),
      ...this.maybe(10, () => ({ after: this.uid() })),
    };
  }

  fields(depth, flat) {
    const { dice } = this;
    const alias = (chance) => this.maybe(chance, () => ({ alias: `k${this.names++}` }));
    const makers = {
      uid: () => ({ kind: 'uid', ...this.define('uids', 10) }),
      name: () => ({ ...predicate('name'), ...this.maybe(40, () => ({ langs: dice.pick([['fr'], ['de', 'fr']]) })) }),
      age: () => ({ ...predicate('age'), ...this.define('values', 20) }),
      tags: () => predicate('tags'),
      count: () => ({ kind: 'count', ...this.edge(), ...this.maybe(40, () => this.narrowing(30)) }),
      countUid: () => ({ kind: 'countUid' }),
    };
    const fields = dice
      .some(1, 3, () => dice.pick(Object.keys(makers)))
      .map((kind) => ({ ...makers[kind](), ...alias(flat ? 80 : 15) }));
    for (let count = depth ? dice.below(3) : 0; count > 0; count--) fields.push(...this.branch(depth, flat, alias));
    return fields;
  }

  branch(depth, flat, alias) {
    const { dice } = this;
    const edge = {
      kind: 'predicate',
      ...this.edge(),
      ...alias(100),
      ...this.narrowing(30),
      ...this.define('uids', 20),
    };
    if (edge.predicate === 'friend') {
      const order = edge.order ? {} : this.maybe(50, () => ({ order: dice.pick(['asc', 'desc']) }));
      const test = () => call(dice.pick(['eq', 'lt', 'ge']), predicate('w'), literal(dice.below(4)));
      Object.assign(
        edge,
        this.maybe(40, () => ({ facets: dice.percent(30) || [{ key: 'w', ...order }] })),
        this.maybe(20, () => ({ facetFilter: dice.percent(70) ? test() : { kind: 'not', operand: test() } })),
      );
    }
    if (dice.percent(8)) return [{ ...edge, ...this.grouping() }];
    Object.assign(
      edge,
      this.cascade(12),
      this.maybe(8, () => ({ normalize: true })),
    );
    edge.fields = this.fields(depth - 1, flat || edge.normalize);
    const variable = edge.fields.find((field) => field.predicate === 'age')?.as;
    const name = dice.pick(['min', 'max', 'sum', 'avg']);
    return variable ? [edge, { kind: 'aggregate', name, of: { kind: 'val', variable }, ...alias(50) }] : [edge];
  }

  edge() {
    const name = this.dice.pick(['friend', 'friend', 'likes', 'boss']);
    return { predicate: name, ...this.maybe(this.indexed || name === 'friend' ? 30 : 0, () => ({ reverse: true })) };
  }

  uid() {
    return `0x${(1 + this.dice.below(this.size)).toString(16)}`;
  }

  nodes() {
    if (this.uidVariables.length && this.dice.percent(60))
      return { kind: 'uids', variables: [this.dice.pick(this.uidVariables)] };
    return { kind: 'uids', uids: this.dice.some(1, 5, () => this.uid()) };
  }

  filter(depth) {
    const kind = depth ? this.dice.pick(['call', 'call', 'and', 'or', 'not']) : 'call';
    if (kind === 'call') return this.func(false);
    if (kind === 'not') return { kind, operand: this.filter(depth - 1) };
    return { kind, operands: [this.filter(depth - 1), this.filter(depth - 1)] };
  }

  comparison(subject, value, names = ['eq', 'lt', 'le', 'gt', 'ge', 'between']) {
    const name = this.dice.pick(names);
    if (name === 'between') return call(name, subject, literal(value()), literal(value()));
    const list = name === 'eq' && this.dice.percent(40);
    return call(name, subject, list ? { kind: 'list', values: [String(value()), String(value())] } : literal(value()));
  }

  func(atRoot) {
    const { dice } = this;
    const scalar = dice.pick(Object.keys(VALUES));
    const use = { ...predicate(scalar), ...this.maybe(scalar === 'name' ? 30 : 0, () => ({ lang: 'fr' })) };
    const counted = atRoot ? { predicate: dice.pick(['friend', 'tags']) } : this.edge();
    const searches = [
      () => this.comparison(use, () => VALUES[scalar](dice), scalar === 'tags' ? ['eq'] : undefined),
      () => this.comparison(use, () => VALUES[scalar](dice), scalar === 'tags' ? ['eq'] : undefined),
      () => this.comparison({ kind: 'count', ...counted }, () => dice.below(3) + (atRoot ? 2 : 0)),
    ];
    const byVariable = () =>
      this.comparison({ kind: 'val', variable: dice.pick(this.valueVariables) }, () => VALUES.age(dice));
    return dice.pick([
      () => call('has', use),
      () => call('has', { kind: 'predicate', ...this.edge() }),
      () => call('type', literal(dice.pick(['A', 'B']))),
      () => call('uid', this.nodes()),
      ...(this.indexed || !atRoot ? searches : []),
      ...(this.valueVariables.length ? [byVariable] : []),
      ...(atRoot ? [] : [() => call('uid_in', { kind: 'predicate', ...this.edge() }, this.nodes())]),
    ])();
  }
}
