import type { Predicate } from '../../inspector/storage/use-catalogue.js';
import type { DatasetId } from '../route.js';
import { overviewOf } from '../../inspector/console/overview.js';

export type Examples = Map<string, string>;

const ATLAS = {
  'Capitals of South America': `# Ctrl+Enter runs it. Try the answer as a table and as a graph.
{
  var(func: eq(Kind.name, "national capital")) { capital as ~Place.kinds }

  continent(func: eq(Place.name, "South America")) {
    name: Place.name
    countries: ~Place.partOf @filter(has(Place.border)) {
      name: Place.name
      capital: ~Place.partOf @filter(uid(capital)) {
        name: Place.name
        people: Place.population
      }
    }
  }
}`,
  'Ranked text search': `{
  score as hits(func: bm25(Place.description, "active volcano"), first: 10) {
    name: Place.name
    description: Place.description
    score: val(score)
  }
}`,
  'Towns inside a border': `{
  var(func: eq(Place.name, "Portugal")) { border as Place.border }

  towns(func: within(Place.position, val(border)), orderdesc: Place.population)
  @filter(has(Place.population)) {
    name: Place.name
    people: Place.population
  }
}`,
  'Similar vectors': `{
  sahara as var(func: eq(Place.name, "Sahara"))

  distance as alike(func: nearest(Place.meaning, 10, uid(sahara))) {
    name: Place.name
    distance: val(distance)
  }
}`,
  'All the way up': `{
  wholes(func: eq(Place.name, "Brooklyn Bridge")) @recurse(depth: 8) {
    uid
    Place.name
    Place.partOf
  }
}`,
  'The commonest kinds': `{
  var(func: type(Kind)) { n as count(~Place.kinds) }

  kinds(func: uid(n), orderdesc: val(n), first: 15) {
    kind: Kind.name
    places: val(n)
  }
}`,
  'Write a note': `upsert {
  query { venice as var(func: eq(Place.name, "Venice")) }
  mutation {
    set { uid(venice) <Place.note> "Go in November, and bring boots." . }
  }
}`,
};

const WORDNET = {
  'The senses of a word': `{
  senses(func: eq(lemma, "graph")) {
    lemma
    pos
    gloss
    hypernym { lemma }
  }
}`,
  'From dog to entity': `{
  ancestors(func: eq(lemma, "canis familiaris")) @recurse(depth: 20) {
    uid
    lemma
    hypernym
  }
}`,
  'Count every animal': `{
  var(func: eq(lemma, "animate being")) @recurse { animal as hyponym }

  animals(func: uid(animal)) { count(uid) }
}`,
  'From violin to submarine': `{
  from as var(func: eq(lemma, "violin"))
  to as var(func: eq(lemma, "pigboat"))
  way as shortest(from: uid(from), to: uid(to)) { hypernym hyponym }

  steps(func: uid(way)) { uid lemma gloss }
}`,
  'Find a word by its meaning': `{
  words(func: bm25(gloss, "fear of open spaces"), first: 10) { lemma gloss }
}`,
};

const FIRST_STEPS = {
  'Add some nodes': `# Drop a file anywhere on this page to import it, or write a few facts:
{
  set {
    _:ada <name> "Ada" .
    _:bo <name> "Bo" .
    _:ada <knows> _:bo .
  }
}`,
  'Add an index': 'name: string @index(exact, word) .',
};

export function examplesFor(dataset: DatasetId, predicates: readonly Predicate[]): Examples {
  const own = dataset === 'yours' ? firstSteps(predicates) : { atlas: ATLAS, wordnet: WORDNET }[dataset];
  return new Map(Object.entries({ ...own, 'The schema': 'schema {}' }));
}

function firstSteps(predicates: readonly Predicate[]): Record<string, string> {
  const overview = overviewOf(predicates);
  return overview === undefined ? FIRST_STEPS : { 'The first nodes': overview, ...FIRST_STEPS };
}
