// DQL over a plain list of facts, a node at a time and with no care for speed: the oracle of the random tests.
// A fact is { s, p, o, lang?, facets? }. The object of an edge is a uid, and every other object is a JS value.

const hex = (uid) => `0x${uid.toString(16)}`;
const ascending = (uids) => [...new Set(uids)].sort((a, b) => a - b);
const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const spell = ({ predicate, reverse, langs }) =>
  `${reverse ? '~' : ''}${predicate}${langs ? `@${langs.join(':')}` : ''}`;
const isEmpty = (object) => !Object.keys(object).length;

const COMPARISONS = {
  eq: (value, bounds) => bounds.includes(value),
  lt: (value, [bound]) => value < bound,
  le: (value, [bound]) => value <= bound,
  gt: (value, [bound]) => value > bound,
  ge: (value, [bound]) => value >= bound,
  between: (value, [low, high]) => value >= low && value <= high,
};

const AGGREGATES = {
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  sum: (values) => values.reduce((a, b) => a + b),
  avg: (values) => AGGREGATES.sum(values) / values.length,
};

export class NaiveGraph {
  /** `shapes` gives each predicate's shape: 'value', 'values', 'edge' or 'edges'. */
  constructor(facts, shapes) {
    this.shapes = shapes;
    this.nodes = ascending(facts.flatMap(({ s, p, o }) => (this.isEdge(p) ? [s, o] : [s])));
    this.filed = new Map();
    const file = (key, fact) => this.filed.set(key, [...(this.filed.get(key) ?? []), fact]);
    for (const fact of facts) {
      file(`${fact.s} ${fact.p}`, fact);
      if (this.isEdge(fact.p)) file(`${fact.o} ~${fact.p}`, { ...fact, o: fact.s });
    }
  }

  isEdge(predicate) {
    return this.shapes[predicate]?.startsWith('edge');
  }

  facts(uid, { predicate, reverse, lang, langs = lang ? [lang] : [''] }) {
    const all = (this.filed.get(`${uid} ${spell({ predicate, reverse })}`) ?? []).toSorted((a, b) => compare(a.o, b.o));
    return langs.map((tag) => all.filter((fact) => (fact.lang ?? '') === tag)).find((own) => own.length) ?? [];
  }

  values(uid, use) {
    return this.facts(uid, use).map(({ o }) => o);
  }

  /** The blocks must be written in the order that their variables need. */
  query({ blocks }) {
    this.variables = new Map();
    const data = {};
    for (const block of blocks) {
      const [first] = block.func.args;
      const findable = this.nodes.filter((uid) => first.kind !== 'count' || this.facts(uid, first).length);
      const roots = findable.filter((uid) => this.passes(block.func, uid)).map((o) => ({ o }));
      const kept = this.narrow(roots, block, block.cascade);
      this.expandedAt = block.recurse && !block.recurse.loop ? this.firstDepths(kept, block) : undefined;
      this.block = block;
      for (const { o } of kept) this.note(block.as, o);
      const list = this.list(kept, block, { cascade: block.cascade, flat: block.normalize, path: [] }, true);
      if (block.name !== 'var' && (list.length || !block.groupBy)) data[block.name] = list;
    }
    return data;
  }

  variable(name) {
    return this.variables.get(name) ?? new Map();
  }

  note(name, uid, value) {
    if (name) this.variables.set(name, this.variable(name).set(uid, value));
  }

  passes(filter, uid, subjectOf = (argument) => this.subject(argument, uid)) {
    if (filter.kind === 'and') return filter.operands.every((operand) => this.passes(operand, uid, subjectOf));
    if (filter.kind === 'or') return filter.operands.some((operand) => this.passes(operand, uid, subjectOf));
    if (filter.kind === 'not') return !this.passes(filter.operand, uid, subjectOf);
    const [first, ...rest] = filter.args;
    const holds = ({ uids = [], variables = [] }, node) =>
      uids.includes(hex(node)) || variables.some((name) => this.variable(name).has(node));
    if (filter.name === 'uid') return holds(first, uid);
    if (filter.name === 'has') return this.facts(uid, first).length > 0;
    if (filter.name === 'type') return this.values(uid, { predicate: 'dgraph.type' }).includes(first.value);
    if (filter.name === 'uid_in') return this.values(uid, first).some((target) => holds(rest[0], target));
    const texts = rest.flatMap((argument) => argument.values ?? argument.value);
    return subjectOf(first).some((value) => {
      return COMPARISONS[filter.name](value, typeof value === 'number' ? texts.map(Number) : texts);
    });
  }

  subject(argument, uid) {
    if (argument.kind === 'count') return [this.facts(uid, argument).length];
    if (argument.kind === 'predicate') return this.values(uid, argument);
    return this.variable(argument.variable).has(uid) ? [this.variable(argument.variable).get(uid)] : [];
  }

  /** Filters, sorts, prunes and pages one list of edges. */
  narrow(edges, selection, cascade) {
    const { after, filter, facetFilter, order = [], facets, first = 0, offset = 0 } = selection;
    const facetOf = (edge) => (key) => (edge.facets?.[key.predicate] === undefined ? [] : [edge.facets[key.predicate]]);
    const keys = [
      ...order.map((key) => [(edge) => this.subject(key, edge.o)[0], key.descending]),
      ...(Array.isArray(facets) ? facets : []).flatMap(({ key, order: way }) => {
        return way ? [[(edge) => edge.facets?.[key], way === 'desc']] : [];
      }),
    ];
    const byKey = ([of, descending], a, b) => {
      if (of(a) === undefined || of(b) === undefined) return (of(a) === undefined) - (of(b) === undefined);
      return compare(of(a), of(b)) * (descending ? -1 : 1);
    };
    const kept = edges
      .filter((edge) => !after || edge.o > Number(after))
      .filter((edge) => !facetFilter || this.passes(facetFilter, edge.o, facetOf(edge)))
      .filter((edge) => !filter || this.passes(filter, edge.o))
      .filter((edge) => order[0]?.kind !== 'val' || this.variable(order[0].variable).has(edge.o))
      .filter((edge) => !cascade || selection.groupBy || this.survives(edge.o, selection.fields ?? [], cascade))
      .sort((a, b) => keys.reduce((result, key) => result || byKey(key, a, b), 0));
    return first < 0 ? kept.slice(first) : kept.slice(offset, first ? offset + first : undefined);
  }

  survives(uid, fields, cascade) {
    return fields.every((field) => {
      if (field.kind !== 'predicate' || (cascade !== true && !cascade.includes(spell({ ...field, langs: undefined }))))
        return true;
      const facts = this.facts(uid, field);
      return (this.isEdge(field.predicate) ? this.narrow(facts, field, field.cascade ?? cascade) : facts).length > 0;
    });
  }

  /** The level at which a recursion first meets each node. */
  firstDepths(roots, { fields }) {
    const depths = new Map(roots.map(({ o }) => [o, 0]));
    const edges = fields.filter((field) => field.kind === 'predicate' && this.isEdge(field.predicate));
    for (const [uid, depth] of depths) {
      for (const { o } of edges.flatMap((field) => this.narrow(this.facts(uid, field), field))) {
        if (!depths.has(o)) depths.set(o, depth + 1);
      }
    }
    return depths;
  }

  list(edges, selection, state, isRoot) {
    if (selection.groupBy) return this.groups(edges, selection);
    const fields = this.block.recurse ? this.block.fields : (selection.fields ?? []);
    const objects = edges.flatMap((edge) => {
      const rows = this.node(edge.o, fields, state);
      const hidden = this.block.ignoreReflex && state.path.includes(edge.o);
      return hidden ? [] : rows.map((row) => ({ ...row, ...this.facets(edge, selection) }));
    });
    const counts = fields
      .filter(({ kind, alias }) => kind === 'countUid' && (isRoot || edges.length) && (alias || !state.flat))
      .map(({ alias }) => ({ [alias ?? 'count']: edges.length }));
    return isRoot ? [...counts, ...objects] : [...objects, ...counts];
  }

  facets({ facets: own = {} }, field) {
    const asked = ([key]) => field.facets === true || field.facets?.some((facet) => facet.key === key);
    const named = ([key, value]) => [`${field.alias ?? spell(field)}|${key}`, value];
    return Object.fromEntries(Object.entries(own).filter(asked).map(named));
  }

  /** The node's object, as a list of none or one. Under @normalize, its rows. */
  node(uid, fields, state) {
    let rows = [{}];
    const join = (others) => (rows = rows.flatMap((row) => others.map((other) => merge(row, other))));
    const lists = new Map();
    for (const field of fields) {
      if (field.kind === 'predicate' && this.isEdge(field.predicate)) {
        const edges = this.follow(uid, field, state);
        lists.set(field, edges);
        const flat = state.flat || field.normalize;
        const list = this.list(edges, field, {
          cascade: field.cascade ?? state.cascade,
          flat,
          path: [...state.path, uid],
        });
        const counted = (this.block.recurse ? fields : (field.fields ?? [])).some(({ kind }) => kind === 'countUid');
        const bare = this.shapes[field.predicate] === 'edge' && !field.reverse && !flat && !counted && !field.groupBy;
        if (list.length) join(state.flat ? list : [{ [field.alias ?? spell(field)]: bare ? list[0] : list }]);
      } else {
        const [key, value] = this.member(uid, field, lists);
        if (value !== undefined) this.note(field.as, uid, value);
        if (value !== undefined && (field.alias || !state.flat)) join([{ [field.alias ?? key]: value }]);
      }
    }
    return rows.filter((row) => !isEmpty(row));
  }

  follow(uid, field, { cascade, path }) {
    const stops = path.length + 1 === this.block.recurse?.depth || this.expandedAt?.get(uid) < path.length;
    const edges = stops ? [] : this.narrow(this.facts(uid, field), field, field.cascade ?? cascade);
    for (const { o } of edges) this.note(field.as, o);
    return edges;
  }

  member(uid, field, lists) {
    if (field.kind === 'uid') return ['uid', hex(uid)];
    if (field.kind === 'count') return [`count(${spell(field)})`, this.narrow(this.facts(uid, field), field).length];
    if (field.kind === 'val') return [`val(${field.variable})`, this.subject(field, uid)[0]];
    if (field.kind === 'aggregate') {
      const [, edges] = [...lists].find(([edge]) => edge.fields?.some(({ as }) => as === field.of.variable));
      const values = edges.flatMap(({ o }) => this.subject(field.of, o));
      return [`${field.name}(val(${field.of.variable}))`, values.length ? AGGREGATES[field.name](values) : undefined];
    }
    if (field.kind !== 'predicate') return [];
    const values = this.values(uid, field);
    return [spell(field), this.shapes[field.predicate] === 'values' && values.length ? values : values[0]];
  }

  groups(edges, { groupBy, fields }) {
    const buckets = new Map();
    for (const { o } of edges) {
      const extend = (keys, key) => keys.flatMap((start) => this.values(o, key).map((value) => [...start, value]));
      for (const keys of groupBy.reduce(extend, [[]])) {
        buckets.set(String(keys), { keys, nodes: [...(buckets.get(String(keys))?.nodes ?? []), o] });
      }
    }
    const byKeys = (a, b) => a.keys.reduce((result, key, i) => result || compare(key, b.keys[i]), 0);
    const sorted = [...buckets.values()].sort((a, b) => a.nodes.length - b.nodes.length || byKeys(a, b));
    const groups = sorted.map(({ keys, nodes }) => {
      const group = {};
      groupBy.forEach((key, i) => (group[spell(key)] = this.isEdge(key.predicate) ? hex(keys[i]) : keys[i]));
      for (const { kind, name, of } of fields) {
        const values = kind === 'aggregate' ? nodes.flatMap((node) => this.values(node, of)) : [];
        if (kind === 'countUid') group.count = nodes.length;
        else if (values.length) group[`${name}(${spell(of)})`] = AGGREGATES[name](values);
      }
      return group;
    });
    return groups.length ? [{ '@groupby': groups }] : [];
  }
}

function merge(row, other) {
  const merged = { ...row };
  for (const [key, value] of Object.entries(other)) merged[key] = key in row ? [row[key], value].flat() : value;
  return merged;
}
