// From the names in a query to the predicates and columns of the graph.

import { GraphError } from '../base/errors.js';
import { blame } from '../dql/blame.js';
import { printPredicate } from '../dql/print-schema.js';
import type { EdgeUse } from '../dql/question-tree.js';
import { declarationOf, type Predicate } from '../graph/catalog.js';
import type { GraphColumn } from '../graph/column.js';
import type { Graph } from '../graph/graph.js';
import { invalidQuery } from './context.js';

/** A predicate as a query names it. */
export interface PredicateUse extends EdgeUse {
  readonly lang?: string | undefined;
  readonly langs?: readonly string[] | undefined;
}

/**
 * Undefined for an unknown predicate, which simply has no values, and for a derived edge, which hops.ts follows. Refuses
 * a use that the schema does not allow.
 */
export function resolvePredicate(graph: Graph, use: PredicateUse): Predicate | undefined {
  if (use.through) return undefined;
  const predicate = graph.predicate(use.predicate);
  if (use.reverse && !predicate?.reverse) {
    throw blame(notReversible(use.predicate, predicate), { node: use });
  }
  const tag = use.lang ?? use.langs?.[0];
  if (predicate && !predicate.lang && tag !== undefined && tag !== '.' && tag !== '*') {
    const message = `${predicate.name}@${tag}: a language needs a string predicate that is declared with @lang.`;
    throw blame(invalidQuery(message), { node: use });
  }
  return predicate;
}

function notReversible(name: string, predicate: Predicate | undefined): GraphError {
  if (predicate && predicate.type !== 'uid')
    return invalidQuery(`~${name}: only an edge can be reversed, not a ${predicate.type}.`);
  return missingDirective(`~${name}`, predicate ?? { name, type: 'uid', list: true }, 'reverse');
}

export function missingDirective(
  what: string,
  predicate: Parameters<typeof declarationOf>[0],
  directive: 'reverse' | 'count',
): GraphError {
  const line = printPredicate({ ...declarationOf(predicate), [directive]: true });
  return new GraphError('missing-index', `${what} needs @${directive} on ${predicate.name}. Declare: ${line}`);
}

/** The columns that a list of tags stands for, in order of preference. */
export function columnsOf(graph: Graph, predicate: Predicate, langs?: readonly string[]): GraphColumn[] {
  if (!langs) return [graph.column(predicate)];
  return langs.flatMap((tag) => (tag === '.' || tag === '*' ? graph.columns(predicate) : graph.column(predicate, tag)));
}

export function langsOf({ lang, langs }: PredicateUse): readonly string[] | undefined {
  return lang === undefined ? langs : [lang];
}

/** The predicate as it is written in a query, which is also its key in the answer. */
export function predicateLabel(use: PredicateUse): string {
  const name = use.reverse ? `~${use.predicate}` : use.predicate;
  const langs = langsOf(use);
  return langs ? `${name}@${langs.join(':')}` : name;
}
