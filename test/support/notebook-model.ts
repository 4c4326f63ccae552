// A random notebook in a database and in plain arrays, with each graph question answered in the plainest way.

import Graph from 'graphology';
import { bool, int, many, reverse, schema, through } from 'pocketgraph';

export const g = schema({
  Page: {
    n: int(),
    draft: bool(),
    blocks: many('Block'),
    tags: many('Tag').predicate('tagged'),
    next: many('Page').facets({ cost: int() }),
    previous: reverse('Page', 'next'),
    mentions: many(['Page', 'Tag']),
    links: through('blocks', 'refs'),
    backlinks: reverse('Page', 'links'),
    siblings: through('tags', 'pages'),
  },
  Block: { n: int(), draft: bool(), refs: many('Page'), tags: many('Tag').predicate('tagged') },
  Tag: {
    n: int(),
    draft: bool(),
    pages: reverse('Page', 'tags'),
    mentionedIn: reverse('Page', 'mentions'),
    // Nothing follows this edge backwards, so it has no reverse index.
    near: many('Tag').facets({ cost: int() }),
  },
});

/** The types that each stored edge leads to. */
const STORED = {
  'Page.blocks': ['Block'],
  'Page.tags': ['Tag'],
  'Page.next': ['Page'],
  'Page.mentions': ['Page', 'Tag'],
  'Block.refs': ['Page'],
  'Block.tags': ['Tag'],
  'Tag.near': ['Tag'],
};
const REVERSES = {
  'Page.previous': 'Page.next',
  'Page.backlinks': 'Page.links',
  'Tag.pages': 'Page.tags',
  'Tag.mentionedIn': 'Page.mentions',
};
const CHAINS = { 'Page.links': ['Page.blocks', 'Block.refs'], 'Page.siblings': ['Page.tags', 'Tag.pages'] };
export const FIELDS = Object.keys({ ...STORED, ...REVERSES, ...CHAINS });

const ownerOf = (field) => field.split('.')[0];
export const hasCost = (field) => /next|previous|near/.test(field);
export const targetsOf = (field) => STORED[field] ?? [REVERSES[field] ? ownerOf(REVERSES[field]) : 'Page'];
export const typesOf = (via) => [...new Set(via.flatMap((field) => [ownerOf(field), ...targetsOf(field)]))];
export const byUid = (a, b) => Number(a) - Number(b);

export class Notebook {
  /** By uid, each node's type and values. */
  nodes = new Map();
  stored = [];

  constructor(
    readonly db,
    readonly random,
  ) {}

  async fill(nodes, edges) {
    for (let i = 0; i < nodes; i++) await this.addNode(['Page', 'Page', 'Block', 'Tag'][i % 4]);
    for (let i = 0; i < edges; i++) await this.addEdge();
  }

  ofTypes(types) {
    return [...this.nodes.keys()].filter((uid) => types.includes(this.nodes.get(uid).type));
  }

  async addNode(type) {
    const values = { n: this.random.int(10), draft: this.random.chance(0.25) };
    this.nodes.set(await this.db.mutate(g[type].insert(values)), { type, ...values });
  }

  async addEdge() {
    const { random } = this;
    const field = random.pick(Object.keys(STORED));
    const [type, name] = field.split('.');
    const [from, to] = [random.pick(this.ofTypes([type])), random.pick(this.ofTypes(STORED[field]))];
    if (!from || !to) return;
    const facets = hasCost(field) ? { $cost: random.int(5) } : {};
    await this.db.mutate(g[type].link(from, name, { uid: to, ...facets }));
    this.stored = this.stored.filter((edge) => edge.field !== field || edge.from !== from || edge.to !== to);
    this.stored.push({ from, to, field, ...facets });
  }

  async change() {
    const { random, db } = this;
    const uid = random.pick([...this.nodes.keys()]);
    const node = this.nodes.get(uid);
    const choice = random.int(10);
    if (choice < 4 || !this.stored.length) return this.addEdge();
    if (choice < 7) {
      const [{ from, to, field }] = this.stored.splice(random.int(this.stored.length), 1);
      return db.mutate(g[ownerOf(field)].unlink(from, field.split('.')[1], to));
    }
    if (choice < 9) return db.mutate(g[node.type].update(uid, { draft: (node.draft = !node.draft) }));
    this.nodes.delete(uid);
    this.stored = this.stored.filter(({ from, to }) => from !== uid && to !== uid);
    await db.mutate(g[node.type].remove(uid));
    return this.addNode(node.type);
  }

  /** The edges of any field, stored or not. */
  edges(field) {
    if (STORED[field]) return this.stored.filter((edge) => edge.field === field);
    if (REVERSES[field]) {
      const turned = this.edges(REVERSES[field]).map((edge) => ({ ...edge, from: edge.to, to: edge.from, field }));
      return turned.filter(({ from }) => this.nodes.get(from).type === ownerOf(field));
    }
    const [first, second] = CHAINS[field].map((step) => this.edges(step));
    const pairs = first.flatMap((a) => second.filter((b) => a.to === b.from).map((b) => `${a.from} ${b.to}`));
    return [...new Set(pairs)].map((pair) => ({ from: pair.split(' ')[0], to: pair.split(' ')[1], field }));
  }

  targets(field, uid) {
    return this.edges(field)
      .flatMap(({ from, to }) => (from === uid ? to : []))
      .sort(byUid);
  }

  /** Each edge as a step `[from, to, edge]`, in the directions in which it may be followed. */
  steps({ via, direction = 'out' }) {
    return via
      .flatMap((field) => this.edges(field))
      .flatMap((edge) => [
        ...(direction === 'in' ? [] : [[edge.from, edge.to, edge]]),
        ...(direction === 'out' ? [] : [[edge.to, edge.from, edge]]),
      ]);
  }

  /** `where` holds only `{ draft: false }` entries. */
  passes(uid, where) {
    const { type, draft } = this.nodes.get(uid);
    return !(where?.[type] && draft);
  }

  /** By uid, the least number of steps. Unless `withStarts`, a start is there only if a step returns to it. */
  depths({ from, depth = Infinity, where, ...options }, withStarts = true) {
    const steps = this.steps(options);
    let level = from.filter((uid) => this.nodes.has(uid));
    const depths = new Map(withStarts ? level.map((uid) => [uid, 0]) : []);
    for (let at = 1; at <= depth && level.length; at++) {
      const ends = steps.filter(([start]) => level.includes(start)).map(([, end]) => end);
      level = [...new Set(ends)].filter((uid) => !depths.has(uid) && this.passes(uid, where));
      for (const uid of level) depths.set(uid, at);
    }
    return depths;
  }

  subgraph(options) {
    const { via, where, maxNodes = Infinity } = options;
    const everything = () => this.ofTypes(typesOf(via)).filter((uid) => this.passes(uid, where));
    const depths = options.from ? this.depths(options) : new Map(everything().map((uid) => [uid, 0]));
    const kept = [...depths].sort((a, b) => a[1] - b[1] || byUid(a[0], b[0])).slice(0, maxNodes);
    const nodes = kept.map(([uid, $depth]) => {
      const { type, ...values } = this.nodes.get(uid);
      return { uid, $type: type, $depth, ...values };
    });
    const has = (uid) => nodes.some((node) => node.uid === uid);
    const edges = via.flatMap((field) => this.edges(field)).filter(({ from, to }) => has(from) && has(to));
    return { nodes, edges, truncated: kept.length < depths.size };
  }

  /** The weight of every path without a loop, from the cheapest on. Of parallel edges, the cheapest counts. */
  pathWeights({ from, to, depth = Infinity, where, weight, ...options }) {
    const steps = this.steps(options);
    const weights = [];
    const extend = (path, sum) => {
      if (path.at(-1) === to) return void weights.push(sum);
      const own = path.length > depth ? [] : steps.filter(([start]) => start === path.at(-1));
      for (const end of new Set(own.map((step) => step[1]))) {
        const costs = own.filter((step) => step[1] === end).map(([, , edge]) => edge[weight] ?? 1);
        if (!path.includes(end) && this.passes(end, where)) extend([...path, end], sum + Math.min(...costs));
      }
    };
    if (this.nodes.has(from)) extend([from], 0);
    return weights.sort((a, b) => a - b);
  }

  /** The graph in graphology, with an arc for each step. */
  graphology(options) {
    const graph = new Graph.MultiDirectedGraph();
    for (const { uid } of this.subgraph(options).nodes) graph.addNode(uid);
    for (const [from, to, edge] of this.steps(options)) {
      if (graph.hasNode(from) && graph.hasNode(to)) graph.addEdge(from, to, { weight: edge[options.weight] ?? 1 });
    }
    return graph;
  }

  /** Random options that every question takes. A field never comes with its own reverse. */
  traversal() {
    const { random } = this;
    const fields = [...new Set(Array.from({ length: 1 + random.int(4) }, () => random.pick(FIELDS)))];
    const via = fields.filter((field) => !fields.includes(REVERSES[field]));
    const tested = typesOf(via).filter(() => random.chance(0.3));
    const where = tested.length ? Object.fromEntries(tested.map((type) => [type, { draft: false }])) : undefined;
    const from = Array.from({ length: 1 + random.int(2) }, () => random.pick(this.ofTypes(typesOf(via))));
    const depth = random.pick([1, 2, 3, undefined]);
    return { from: [...new Set(from)], via, where, depth, direction: random.pick(['out', 'in', 'both']) };
  }
}
