// A database as a plain set of facts, and random work to do to it and to a real one. It runs in Node and in a page.

import { seeded } from './random.js';

const NODES = 40;
const WORDS = ['red', 'green', 'blue', 'car', 'bus', 'tea'];
const DECLARATIONS = {
  name: ['string @lang', 'string @index(exact, term) @lang', 'string @index(hash, fulltext, trigram) @lang @count'],
  age: ['int', 'int @index(int)'],
  tags: ['[string]', '[string] @index(term, word) @count'],
  bio: ['string', 'string @index(exact)'],
  boss: ['uid', 'uid @reverse', 'uid @reverse @count'],
  knows: ['[uid]', '[uid] @count', '[uid] @reverse @count'],
};
const PREDICATES = Object.keys(DECLARATIONS);
const isEdge = (predicate) => predicate === 'boss' || predicate === 'knows';
const isList = (predicate) => predicate === 'tags' || predicate === 'knows';
const hex = (uid) => `0x${uid.toString(16)}`;

export const MODEL_SCHEMA = PREDICATES.map((name) => `${name}: ${DECLARATIONS[name].at(-1)} .`).join('\n');

export class GraphModel {
  facts = [];

  copy() {
    return Object.assign(new GraphModel(), { facts: [...this.facts] });
  }

  apply({ set = [], delete: deletes = [], remove = [], dropped }) {
    const drop = (test) => (this.facts = this.facts.filter((fact) => !test(fact)));
    const samePlace = (a, b) => a.uid === b.uid && a.predicate === b.predicate;
    if (dropped) drop((fact) => dropped === 'data' || fact.predicate === dropped);
    drop((fact) => remove.includes(fact.uid) || (isEdge(fact.predicate) && remove.includes(fact.value)));
    for (const gone of deletes) {
      drop(
        (fact) =>
          samePlace(fact, gone) && (gone.value === '*' || (fact.lang === gone.lang && fact.value === gone.value)),
      );
    }
    for (const made of set) {
      drop(
        (fact) =>
          samePlace(fact, made) && fact.lang === made.lang && (!isList(made.predicate) || fact.value === made.value),
      );
      this.facts.push(made);
    }
  }

  dump() {
    return this.facts
      .map(({ uid, predicate, lang, value, weight }) => `${uid} ${predicate}${lang} ${value} ${weight}`)
      .sort();
  }
}

/** The same lines as `GraphModel.dump`, from a database. */
export async function dump(db) {
  const uids = Array.from({ length: NODES }, (_, i) => hex(i + 1));
  const edges = 'boss @facets(w: weight) { uid } knows @facets(w: weight) { uid }';
  const { q } = await db.query(`{ q(func: uid(${uids})) { uid name name@en age tags bio ${edges} } }`);
  const lines = ({ uid, ...fields }) =>
    Object.entries(fields).flatMap(([key, values]) => [values].flat().map((v) => `${uid} ${key} ${v.uid ?? v} ${v.w}`));
  return q.flatMap(lines).sort();
}

/** Endless random operations. Each has `run(db)`, and the members that `GraphModel.apply` takes. */
export function* operations(seed) {
  const random = seeded(seed);
  const node = () => hex(1 + random.int(NODES));
  const words = (count) => Array.from({ length: count }, () => random.pick(WORDS)).join(' ');
  const fact = () => {
    const predicate = random.pick(PREDICATES);
    const lang = predicate === 'name' && random.chance(0.4) ? '@en' : '';
    if (isEdge(predicate))
      return { uid: node(), predicate, lang, value: node(), weight: random.pick([undefined, 1, 2]) };
    const length = predicate === 'bio' ? random.pick([1, 50, 1500]) : 1 + random.int(2);
    return { uid: node(), predicate, lang, value: predicate === 'age' ? random.int(9) : words(length) };
  };
  const facts = (most) => Array.from({ length: 1 + random.int(most) }, fact);
  const mutation = () => ({
    set: facts(random.pick([2, 8, 60])),
    delete: random.chance(0.5) ? facts(8).map((f) => (random.chance(0.4) ? { ...f, value: '*' } : f)) : [],
    remove: random.chance(0.15) ? [node()] : [],
  });
  const request = (m) => ({ setNquads: nquads(m.set), delNquads: nquads(m.delete), remove: m.remove });

  for (;;) {
    const roll = random.int(100);
    if (roll < 55) {
      const m = mutation();
      yield { ...m, kind: 'mutate', run: (db) => db.mutate(request(m)) };
    } else if (roll < 70) {
      const m = mutation();
      const steps = [
        { ...m, set: [] },
        { set: m.set, delete: [], remove: [] },
      ];
      const work = async (tx) => {
        for (const step of steps) await tx.mutate(request(step));
      };
      yield { ...m, kind: 'transaction', run: (db) => db.transaction(work) };
    } else if (roll < 82) {
      const predicate = random.pick(PREDICATES);
      const line = `${predicate}: ${random.pick(DECLARATIONS[predicate])} .`;
      yield { kind: 'alter', run: (db) => db.alter(line) };
    } else if (roll < 90) {
      const set = facts(120);
      yield { set, kind: 'import', run: (db) => db.import(nquads(set), { format: 'rdf', keepUids: true }) };
    } else if (roll < 94) yield { kind: 'compact', run: (db) => db.compact() };
    else if (roll < 99) yield { kind: 'reindex', run: (db) => db.reindex() };
    else yield { dropped: 'data', kind: 'drop', run: (db) => db.drop({ data: true }) };
  }
}

function nquads(facts) {
  const object = ({ predicate, value, lang }) =>
    value === '*' ? '*' : isEdge(predicate) ? `<${value}>` : `"${value}"${lang}`;
  return facts
    .map(
      (f) => `<${f.uid}> <${f.predicate}> ${object(f)} ${f.weight && f.value !== '*' ? `(weight=${f.weight})` : ''} .`,
    )
    .join('\n');
}
