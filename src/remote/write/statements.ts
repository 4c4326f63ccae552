// The statements that take a node's stored facts to its current ones.

import type { Uid } from '../../contract/service.js';
import type { Nquad, ObjectTerm } from '../../dql/mutation-tree.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { FieldFact, FieldChanges } from './field-changes.js';
import { checkFacets } from './mutation.js';
import { nquadFacet, literalOf } from './operands.js';

/** The statements about one predicate of one node. */
export interface PredicateStatements {
  readonly subject: Uid;
  readonly predicate: string;
  readonly delete: readonly Nquad[];
  readonly set: readonly Nquad[];
  readonly isUnique?: true;
  /** Deletes the unique value that `set` replaces, so that another node can take it in an earlier request. */
  readonly replaces?: Nquad;
}

const STAR: ObjectTerm = { kind: 'star' };
/** Deleting this text deletes every value. */
export const STAR_TEXT = '_STAR_ALL';

/** An edge is only ever deleted by its two ends, and only if it is stored. Anything else leaves stale reverse edges. */
export function statementsOf(
  field: FieldChanges,
  declared: PredicateSchema | undefined,
  made: ReadonlySet<Uid>,
): PredicateStatements[] {
  const { name: predicate, list, type, lang: hasLanguages, unique: isUnique } = field.predicate;
  return Array.from(field.nodes, ([subject, { stored, current, cleared }]) => {
    const statement = (object: ObjectTerm, lang?: string): Nquad => ({
      subject: { kind: 'iri', name: subject },
      predicate,
      object,
      line: 0,
      ...(lang && { lang }),
    });
    const stating = ({ object, lang }: FieldFact) =>
      statement(
        typeof object === 'string' ? { kind: 'iri', name: object } : literalOf(predicate, object, declared),
        lang,
      );
    const withFacets = (fact: FieldFact): Nquad => {
      const given = Object.entries(fact.facets ?? {}).filter(([, input]) => input !== null);
      const facets = given.map(([key, input]) => nquadFacet(predicate, key, input));
      const nquad = { ...stating(fact), ...(facets.length > 0 && { facets }) };
      checkFacets(nquad);
      return nquad;
    };

    const isRead = list || type === 'uid' || hasLanguages;
    const gone = isRead ? [...stored].filter(([key]) => !current.has(key)).map(([, fact]) => fact) : [];
    const losesAll = gone.some(({ object, lang }) => !lang && typeof object !== 'string' && object.value === STAR_TEXT);
    const stars = made.has(subject) ? [] : [...cleared].filter((lang) => !current.has(lang));
    const deletes = losesAll
      ? [statement(STAR)]
      : [...gone.map(stating), ...stars.map((lang) => statement(STAR, lang))];
    const facts = [...current].filter(([key, fact]) => losesAll || stored.get(key) !== fact);
    const replaces =
      isUnique && !list && !hasLanguages && !made.has(subject) && facts.length ? statement(STAR) : undefined;
    return { subject, predicate, isUnique, replaces, delete: deletes, set: facts.map(([, fact]) => withFacets(fact)) };
  }).filter((change) => change.set.length || change.delete.length);
}
