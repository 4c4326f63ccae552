import { GraphError } from '../base/errors.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema, Schema } from '../dql/schema-tree.js';
import { declarationOf, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { hasFacts } from '../mutation/alter.js';
import { checkLossless, survives } from '../mutation/ensure.js';
import { convert, describeValue } from '../values/convert.js';
import { formatUid, type Value } from '../values/value.js';
import { droppedPredicates } from './facts.js';
import type { Sink } from './sink.js';

/** Fits a backup to the predicates that the database already has, without loss on either side, or refuses it. */
export class Fitting {
  private previous = '';

  /** `kept` are the predicates whose declaration is the database's and not the backup's. */
  private constructor(private readonly kept: ReadonlyMap<string, PredicateSchema>) {}

  /** The backup's declarations apply, but what a write once inferred must not undo what this database has. */
  static async declare(sink: Sink, schema: Schema, inferred: readonly string[]): Promise<Fitting> {
    const { graph } = sink.loader;
    const kept = new Map<string, PredicateSchema>();
    const predicates: PredicateSchema[] = [];
    for (const theirs of schema.predicates) {
      const own = graph.predicate(theirs.name);
      if (!own || !inferred.includes(own.name)) predicates.push(theirs);
      else if (!own.inferred) kept.set(own.name, own);
      else predicates.push(await joined(graph, own, theirs, kept));
    }
    await checkLossless(
      graph,
      { predicates: predicates.filter(({ name }) => !kept.has(name)), types: [] },
      'Restoring',
    );
    sink.verbatim = true;
    await sink.alter({ ...schema, predicates }, [...inferred, ...droppedPredicates(schema)]);
    return new Fitting(kept);
  }

  /** The value to store. Facts have to come as a backup has them: by predicate, language and node. */
  fit(name: string, lang: string, uid: number, value: Value): Value {
    const predicate = this.kept.get(name);
    if (!predicate) return value;
    const { type, list } = predicate;
    const place = `${name}@${lang} ${uid}`;
    if (place === this.previous && !list) throw misfit(predicate, `${formatUid(uid)} has several values`);
    this.previous = place;
    if (lang && !predicate.lang) throw misfit(predicate, `${formatUid(uid)} has a value in @${lang}`);
    if (value.type === type || (type === 'default' && value.type !== 'uid')) return value;
    if (type !== 'uid' && value.type !== 'uid' && survives(value, type)) return convert(value, type);
    throw misfit(predicate, `${describeValue(value).replace(/^The/, 'the')} would not stay the same`);
  }
}

/** One declaration for a predicate that both sides inferred. Where the database has facts, its type stays. */
async function joined(graph: Graph, own: Predicate, theirs: PredicateSchema, kept: Map<string, PredicateSchema>) {
  const isInUse = await hasFacts(graph, own);
  const widens = own.type === 'int' && theirs.type === 'float';
  const type = isInUse && !widens ? own.type : theirs.type;
  const both = declarationOf({ ...own, type, list: own.list ?? theirs.list, lang: own.lang ?? theirs.lang });
  if (type !== theirs.type) kept.set(own.name, both);
  return both;
}

function misfit(predicate: PredicateSchema, problem: string): GraphError {
  const advice = `Alter ${predicate.name} to hold it, or restore with replace: true.`;
  return new GraphError(
    'invalid-value',
    `The backup does not fit "${printPredicate(predicate)}": ${problem}. ${advice}`,
  );
}
