// `$search`: one ranking over several types.

import { and, hasType, or } from '../dql/calls.js';
import { splitLabel } from './field-paths.js';
import { fail, isObject, itemsOf, objectOf, optionsOf } from './input.js';
import { nodeList, ListBuilder } from './list.js';
import { variantsOf, type Model } from './model.js';
import type { TypedQuery } from './protocol.js';
import { CHOOSING_OPTIONS, spreadEdges } from './search.js';
import { lowerWhere } from './where.js';

const OPTIONS = [...CHOOSING_OPTIONS, 'first', 'offset', 'select'];

/** Selections are remembered by model, so the same types have to give the same union. */
const unions = /* @__PURE__ */ new WeakMap<Model['schema'], Map<string, Model>>();

function unionOf(schema: Model['schema'], variants: readonly Model[]): Model {
  const name = variants.map((variant) => variant.name).join(' | ');
  const known = unions.get(schema) ?? new Map<string, Model>();
  const union = known.get(name) ?? { name, members: new Map(), schema, uniqueKeys: [], variants };
  unions.set(schema, known.set(name, union));
  return union;
}

export function searchQuery(schema: Model['schema'], input: unknown): TypedQuery {
  const at = '$search';
  const options = optionsOf(input, OPTIONS, at);
  const { search, spread, where, select } = options;
  const anyType = unionOf(schema, [...schema.values()]);
  const labels = itemsOf(search).flatMap((ranking) => {
    const fields = objectOf(ranking, `${at}.search`).in;
    return isObject(fields) ? Object.keys(fields) : [fields];
  });
  const found = labels.map((label) => splitLabel(anyType, label, `${at}.search.in`)[0]);
  if (!found.length) fail(`${at}.search`, 'name at least one field to search');
  const edges = spread === undefined ? [] : spreadEdges(anyType, spread, `${at}.spread`);
  const types = [...new Set([...found, ...edges.flatMap(({ target }) => variantsOf(target))])];

  const withUid = select === undefined ? undefined : { ...objectOf(select, `${at}.select`), uid: true };
  const list = new ListBuilder(unionOf(schema, types), 'hits', { ...options, select: withUid }, at);
  const byType =
    where === undefined
      ? undefined
      : optionsOf(
          where,
          types.map(({ name }) => name),
          `${at}.where`,
        );
  const conditionFor = (model: Model) =>
    and([
      hasType(model.name),
      lowerWhere(list.builder, model, byType?.[model.name] ?? {}, `${at}.where.${model.name}`),
    ]);
  list.choose(byType && or(types.map(conditionFor)), options.first, options.offset);
  return nodeList(list);
}
