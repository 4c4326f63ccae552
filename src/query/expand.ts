import type { ExpandField, Field } from '../dql/tree.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { UidBuffer, unionAll, type Uids } from '../posting/uids.js';
import { isText } from '../values/compare.js';
import { invalidQuery, type QueryContext } from './context.js';
import type { SelectedField } from './level.js';
import { predicateLabel } from './predicates.js';
import { storedFacts } from './stored-values.js';

/** The fields that `expand` stands for on these nodes. Each applies only to the nodes whose own types list it. */
export async function expandedFields(
  context: QueryContext,
  expand: ExpandField,
  siblings: readonly Field[],
  uids: Uids,
  withEdges: boolean,
): Promise<SelectedField[]> {
  const { filter, fields } = expand;
  const chosen: SelectedField[] = [];
  for (const [name, sets] of await nodesByField(context, expand, uids)) {
    const reverse = name.startsWith('~') || undefined;
    const predicate = context.graph.predicate(reverse ? name.slice(1) : name);
    if (!predicate || (reverse && !predicate.reverse) || (predicate.type === 'uid' ? !withEdges : filter)) continue;
    if (
      siblings.some(
        (other) => other.kind === 'predicate' && !other.groupBy && (other.alias ?? predicateLabel(other)) === name,
      )
    ) {
      throw invalidQuery(`${name} is selected both by expand() and by name. Drop it, or give it an alias.`);
    }
    const shared = { kind: 'predicate', predicate: predicate.name, facets: true, among: unionAll(sets) } as const;
    chosen.push(predicate.type === 'uid' ? { ...shared, reverse, filter, fields } : { ...shared, langs: ['*'] });
  }
  return chosen;
}

async function nodesByField(context: QueryContext, { types, variable }: ExpandField, uids: Uids) {
  const byField = new Map<string, Uids[]>();
  if (variable !== undefined) {
    for (const name of context.variables.valued(variable).values) {
      if (!isText(name)) throw invalidQuery(`expand(val(${variable})) needs predicate names, as text.`);
      byField.set(name.value, [uids]);
    }
    return byField;
  }
  const definitions = context.graph.types();
  for (const [type, nodes] of types?.map((name) => [name, uids] as const) ?? (await nodesByType(context, uids))) {
    for (const name of definitions.get(type)?.fields ?? []) {
      if (!byField.get(name)?.push(nodes)) byField.set(name, [nodes]);
    }
  }
  return byField;
}

async function nodesByType(context: QueryContext, uids: Uids): Promise<(readonly [string, Uids])[]> {
  const byType = new Map<string, UidBuffer>();
  const facts = await storedFacts(context, context.graph.predicate(TYPE_PREDICATE), undefined, uids);
  facts.forEach((own, row) => {
    for (const { value } of own) {
      if (value.type !== 'string') continue;
      if (!byType.has(value.value)) byType.set(value.value, new UidBuffer());
      byType.get(value.value)?.push(uids[row]);
    }
  });
  return Array.from(byType, ([type, nodes]) => [type, nodes.toArray()]);
}
