// Runs Dgraph's conformance cases against pocketgraph. It imports nothing, so it works in Node and in a page alike.

/** The cases whose answer we differ from on purpose, by id, each with the reason. */
export const KNOWN_DIFFERENCES = {
  'parse-rdf/TestLex#85': "We accept \\' in a literal, as the W3C grammar does.",
  'parse-rdf/TestLex#115': 'We accept several statements on one line.',
  'query/TestMultiSort5': 'Nodes that tie on every key come in ascending uid. The case expects another order of ties.',
};

/** The share of the scored cases that has to pass. */
export const PASS_MARK = 0.98;

/**
 * The adapter that the suites' runner drives. `openEmpty()` gives a fresh database, and `dql` is `pocketgraph/dql`.
 */
export function conformanceAdapter(openEmpty, dql) {
  return {
    parse: (text, vars, kind) => (kind === 'mutation' ? dql.parseMutation(text) : dql.parseQuery(text, vars)),
    parseRdf: (line) => dql.parseNquads(line),
    parseSchema: (text) => dql.parseSchema(text),
    async open() {
      const db = await openEmpty();
      return {
        alter: (schema) => db.alter(schema),
        drop: (target) => db.drop('attr' in target ? { predicate: target.attr } : target),
        mutate: (request) => db.mutate(request),
        query: (text, vars) => db.query(text, vars),
        close: () => db.close(),
      };
    },
  };
}

/** What is wrong with the outcome of one suite: failures that are not listed, and listed ones that do not fail. */
export function surprises({ name, results }) {
  const scored = results.filter((result) => !result.informative);
  const failed = new Set(scored.filter(({ status }) => status === 'fail').map(({ id }) => id));
  return [
    ...scored
      .filter(({ id, status }) => status !== 'pass' && !Object.hasOwn(KNOWN_DIFFERENCES, id))
      .map(({ id, diff }) => `${id}: ${diff ?? 'skipped'}`),
    ...Object.keys(KNOWN_DIFFERENCES)
      .filter((id) => id.startsWith(`${name}/`) && !failed.has(id))
      .map((id) => `${id}: is listed as a difference, but does not fail`),
  ];
}

/** The share of the scored cases that passed, over the outcomes of all suites. */
export function passRate(outcomes) {
  const total = (count) => outcomes.reduce((sum, outcome) => sum + count(outcome), 0);
  return total(({ passed }) => passed) / total(({ passed, failed, skipped }) => passed + failed + skipped);
}
