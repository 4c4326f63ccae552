import { GraphError } from '../base/errors.js';
import type { FactSink } from '../bulk/fact-sink.js';
import { printPredicate } from '../dql/print-schema.js';
import type { PredicateSchema, Schema } from '../dql/schema-tree.js';
import { declarationOf, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { hasFacts } from '../mutation/alter.js';
import { checkLossless, missingSchema } from '../mutation/ensure.js';
import { isNumericType } from '../values/compare.js';
import { convert, describeValue, tryConvert } from '../values/convert.js';
import { convertsLosslessly } from '../values/lossless.js';
import { formatUid, type Value, type ValueType } from '../values/value.js';
import { droppedPredicates } from './facts.js';

/** Coerces a backup's values to the database's predicates. It refuses the backup if either side would lose data. */
export class BackupCoercion {
  private previous = '';

  /** `kept` are the predicates whose declaration is the database's and not the backup's. */
  private constructor(private readonly kept: ReadonlyMap<string, PredicateSchema>) {}

  /** Adds the backup's declarations to the database's. They take the place of those that a write only inferred. */
  static async declare(sink: FactSink, schema: Schema, inferred: readonly string[]): Promise<BackupCoercion> {
    const { graph } = sink.loader;
    const kept = new Map<string, PredicateSchema>();
    const predicates: PredicateSchema[] = [];
    const declared: PredicateSchema[] = [];
    const inferredNames = new Set(inferred);
    for (const theirs of schema.predicates) {
      const own = graph.predicate(theirs.name);
      if (!own) predicates.push(theirs);
      else if (!inferredNames.has(own.name)) declared.push({ ...theirs, list: own.list ?? theirs.list });
      else if (!own.inferred) kept.set(own.name, own);
      else predicates.push(await mergeInferred(graph, own, theirs, kept));
    }
    const added = missingSchema(graph, { ...schema, predicates: declared }, 'Restoring');
    predicates.push(...added.predicates);
    const changed = predicates.filter(({ name }) => !kept.has(name));
    await checkLossless(graph, { predicates: changed, types: [] }, 'Restoring', restoresLosslessly);
    sink.verbatim = true;
    await sink.alter({ predicates, types: added.types }, [...inferred, ...droppedPredicates(schema)]);
    return new BackupCoercion(kept);
  }

  /** Returns the value to store. Facts must arrive in a backup's order: by predicate, language and node. */
  coerce(name: string, lang: string, uid: number, value: Value): Value {
    const predicate = this.kept.get(name);
    if (!predicate) return value;
    const { type, list } = predicate;
    const place = `${name}@${lang} ${uid}`;
    if (place === this.previous && !list) throw typeMismatch(predicate, `${formatUid(uid)} has several values`);
    this.previous = place;
    if (lang && !predicate.lang) throw typeMismatch(predicate, `${formatUid(uid)} has a value in @${lang}`);
    if (value.type === type || (type === 'default' && tryConvert(value, type))) return value;
    if (restoresLosslessly(value, type)) return convert(value, type);
    throw typeMismatch(predicate, `${describeValue(value).replace(/^The/, 'the')} would not stay the same`);
  }
}

/** Stricter than `convertsLosslessly`: a number can hold a date or a bool, but it does not mean the same. */
function restoresLosslessly(value: Value, type: ValueType): boolean {
  if (type === 'bool' && typeof value.value === 'string') return /^(true|false)$/.test(value.value);
  const both = [value.type, type];
  const areAlike = both.includes('string') || both.includes('default') || both.every(isNumericType);
  return (areAlike || value.type === type) && convertsLosslessly(value, type);
}

/** Merges the declarations of a predicate that both sides inferred. If the database has facts in it, its type stays. */
async function mergeInferred(
  graph: Graph,
  own: Predicate,
  theirs: PredicateSchema,
  kept: Map<string, PredicateSchema>,
) {
  const isInUse = await hasFacts(graph, own);
  const widens = own.type === 'int' && theirs.type === 'float';
  const type = isInUse && !widens ? own.type : theirs.type;
  const both = declarationOf({ ...own, type, list: own.list ?? theirs.list, lang: own.lang ?? theirs.lang });
  if (type !== theirs.type) kept.set(own.name, both);
  return both;
}

function typeMismatch(predicate: PredicateSchema, problem: string): GraphError {
  const advice = `Alter ${predicate.name} to hold it, or restore with replace: true.`;
  return new GraphError(
    'invalid-value',
    `The backup does not fit "${printPredicate(predicate)}": ${problem}. ${advice}`,
  );
}
