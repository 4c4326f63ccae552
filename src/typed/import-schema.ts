// A typed schema as an import needs it. The engine has only predicates, and knows neither fields nor defaults.

import type { ImportField, ImportSchema } from '../contract/import-export.js';
import { forwardOf, isDerived, storedType, valueFieldOf, type Member, type Model } from './model.js';
import { toStored, validated } from './values.js';

export function importSchemaOf(models: readonly Model[]): ImportSchema {
  return {
    types: Object.fromEntries(
      models.map(({ name, members }) => [
        name,
        [...members.values()].filter((member) => !isDerived(member)).map(importFieldOf),
      ]),
    ),
    async defaults({ type, field, count }) {
      const member = valueFieldOf(models.filter(({ name }) => name === type)[0], field, type);
      const { makeDefault, fallback, label } = member;
      const next = () => (makeDefault ? validated(member, makeDefault(), label) : fallback);
      return Array.from({ length: count }, () => toStored(member, next(), label));
    },
  };
}

function importFieldOf(member: Member): ImportField {
  const { name, predicate } = member;
  if (member.kind === 'edge') {
    const facets = Object.fromEntries(
      [...member.facets.values()].map((facet) => [facet.predicate, storedType(facet.kind)]),
    );
    const target = member.target.variants ? undefined : member.target.name;
    const { isRequired, via } = member;
    return {
      name,
      predicate,
      target,
      isReverse: via !== undefined,
      facets,
      isRequired,
      isOrdered: forwardOf(member).isOrdered,
    };
  }
  // Only one node could store the fixed default of a unique field. The others read it all the same.
  return {
    name,
    predicate,
    isRequired: member.isRequired && !member.isKey,
    hasDefault: member.makeDefault !== undefined || (member.fallback !== undefined && !member.isUnique),
    isJson: member.kind === 'json',
    hasOnUpdate: member.makeOnUpdate !== undefined,
  };
}
