// Reads the object that a write gives for the other end of an edge.

import type { FacetChanges, OperationValue } from '../contract/operations.js';
import { fail, type Input } from './input.js';
import { builtInOf, facetOf, variantNamed, type EdgeMember, type Model } from './model.js';
import { toStored, validated } from './values.js';

export interface EdgeInput {
  /** The edge's target, or the one of its types that `$type` names. */
  readonly model: Model;
  /** The members without a `$`. */
  readonly fields: Input;
  readonly facets: FacetChanges | undefined;
  /** The member `$find` or `$upsert`, with its key as it was spelt. */
  readonly lookUp: { readonly key: string; readonly mayCreate: boolean; readonly values: unknown } | undefined;
}

export function readEdgeInput(edge: EdgeMember, input: Input): EdgeInput {
  const fields = Object.create(null) as Record<string, unknown>;
  const facets: [string, OperationValue | null][] = [];
  let model = edge.target;
  let lookUp: EdgeInput['lookUp'];
  for (const [key, value] of Object.entries(input)) {
    const builtIn = builtInOf(key, edge);
    if (key[0] !== '$') fields[key] = value;
    else if (builtIn === 'find' || builtIn === 'upsert') {
      if (lookUp) fail('', `give ${lookUp.key} or ${key}, and not both`);
      lookUp = { key, mayCreate: builtIn === 'upsert', values: value };
    } else if (value === undefined || (value === null && builtIn !== undefined)) continue;
    else if (builtIn === 'type') model = variantNamed(edge.target, value, `.${key}`);
    else {
      const at = `.${key}`;
      const facet = facetOf(edge, key, at);
      facets.push([facet.predicate, value === null ? null : toStored(facet, validated(facet, value, at), at)]);
    }
  }
  if (model.variants && !('uid' in fields)) {
    fail('', `${edge.label} leads to ${model.name}. Say which with ${edge.facets.has('$type') ? '$$type' : '$type'}`);
  }
  const [stray] = lookUp ? Object.keys(fields) : [];
  if (stray !== undefined) fail(`.${stray}`, `only facets go beside ${lookUp?.key}`);
  return { model, fields, facets: facets.length ? Object.fromEntries(facets) : undefined, lookUp };
}
