// Fields that read a node's own values.

import type { Call, CallField, FacetField, Field } from '../dql/tree.js';
import type { Predicate } from '../graph/catalog.js';
import { filled } from '../graph/column.js';
import type { FunctionCall } from '../indexes/contract.js';
import { COMPUTED_FIELDS, functionFor } from '../indexes/registry.js';
import type { Uids } from '../posting/uids.js';
import type { Fact, Value } from '../values/value.js';
import { deferVariable } from './cascade.js';
import { invalidQuery, type QueryContext } from './context.js';
import type { Cells, CellsSlot, Level, SelectedField, SelectionState } from './level.js';
import { facetTest, facetValue } from './match/facet-filter.js';
import { NO_OPTIONS, searchArguments } from './match/search.js';
import { columnsOf, langsOf, predicateLabel, resolvePredicate } from './predicates.js';
import { realign } from './rows.js';
import { NO_FACTS, storedFacts, storedValues } from './stored-values.js';

export async function selectScalar(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  predicate: Predicate | undefined,
  state: SelectionState,
) {
  const uids = field.among ?? level.uids;
  const step = context.tracer?.begin(field, `read(${predicateLabel(field)})`, uids.length);
  const aliased = field.alias !== undefined;
  const list = predicate?.list === true;
  // `p@*` gives a key for each language, of which the first is the untagged one.
  const every = field.langs?.[0] === '*';
  const languages = every ? (predicate?.languages.length ?? 0) : 0;
  for (let i = 0; i <= languages; i++) {
    const tag = i ? predicate?.languages[i - 1] : undefined;
    const langs = !every ? field.langs : tag === undefined ? undefined : [tag];
    const key = every
      ? predicateLabel({ predicate: field.alias ?? field.predicate, langs })
      : (field.alias ?? predicateLabel(field));
    context.countValues(level.uids.length);
    if (list || field.facets || field.facetFilter) {
      const found = await passingFacts(context, predicate, langs, uids, field);
      const facts = realign(found, uids, level.uids, NO_FACTS);
      level.slots.push({ kind: 'facts', key, aliased, field, facts, list });
      if (i === 0) defineFromFacts(context, level, field, facts, state);
    } else {
      const cells = realign(await storedValues(context, predicate, langs, uids), uids, level.uids, undefined);
      level.slots.push({ kind: 'cells', key, aliased, field, cells });
      if (i === 0 && field.as !== undefined) context.variables.defineValues(field.as, level, cells);
    }
  }
  step?.end(uids.length);
}

/** Each node's values that pass the field's facet filter. */
export async function passingFacts(
  context: QueryContext,
  predicate: Predicate | undefined,
  langs: SelectedField['langs'],
  uids: Uids,
  { facetFilter }: Pick<SelectedField, 'facetFilter'>,
) {
  const facts = await storedFacts(context, predicate, langs, uids);
  if (!facetFilter) return facts;
  const passes = facetTest(facetFilter, context.task.parts);
  return context.map(facts, (own) => own.filter((fact) => passes(fact.facets)));
}

export function listedFacets({ facets }: Pick<SelectedField, 'facets'>): readonly FacetField[] {
  return typeof facets === 'object' ? facets : [];
}

function defineFromFacts(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  facts: readonly (readonly Fact[])[],
  state: SelectionState,
) {
  const define = (name: string | undefined, pick: (fact: Fact) => Value | undefined) => {
    if (name === undefined || deferVariable(context, state, name)) return;
    if (facts.some((own) => own.length > 1)) {
      throw invalidQuery(
        `The variable ${name} holds one value per node, but a node has several in ${field.predicate}.`,
      );
    }
    const cells = facts.map((own) => (own.length ? pick(own[0]) : undefined));
    context.variables.defineValues(name, level, cells);
  };
  define(field.as, (fact) => fact.value);
  for (const { as, key } of listedFacets(field)) define(as, (fact) => facetValue(fact.facets, key));
}

export function callKey({ alias, name, args: [subject] }: CallField): string {
  return alias ?? `${name}(${subject?.kind === 'predicate' ? predicateLabel(subject) : ''})`;
}

/** The results of `checkpwd`, `highlight` or `distance`. */
export async function computeCall(
  context: QueryContext,
  call: Call,
  { uids }: Level,
  siblings: readonly Field[],
): Promise<CellsSlot['cells']> {
  const { name, options = NO_OPTIONS } = call;
  const [subject] = call.args;
  if (subject?.kind !== 'predicate') throw invalidQuery(`${name}() needs a predicate as its first argument.`);
  const predicate = resolvePredicate(context.graph, subject);
  if (!COMPUTED_FIELDS.names.has(name))
    throw invalidQuery(`There is no function named ${name} that can be selected as a field.`);
  const fn = functionFor(context.task.parts, COMPUTED_FIELDS, name, predicate?.type);
  const args = searchArguments(context, call);
  // An unknown predicate holds no password, and no guess is right for that.
  const nothing: Value | undefined =
    !predicate && fn.types?.includes('password') ? { type: 'bool', value: false } : undefined;
  let cells: CellsSlot['cells'] = filled(uids.length, nothing);
  for (const column of predicate ? columnsOf(context.graph, predicate, langsOf(subject)) : []) {
    const results = await fn.compute({ name, column, args, options }, uids, () => otherCalls(context, call, siblings));
    cells = cells.map((cell, row) => cell ?? results[row]);
  }
  return cells;
}

/** The other calls of the same function among the fields of a selection, one for each column. */
function otherCalls(context: QueryContext, call: Call, fields: readonly Field[]): FunctionCall[] {
  return fields.flatMap((field) => {
    if (field.kind !== 'call' || field === call || field.name !== call.name) return [];
    const {
      name,
      options = NO_OPTIONS,
      args: [subject],
    } = field;
    if (subject?.kind !== 'predicate') return [];
    const predicate = resolvePredicate(context.graph, subject);
    if (!predicate || predicate.type === 'uid') return [];
    const args = searchArguments(context, field);
    return columnsOf(context.graph, predicate, langsOf(subject)).map((column) => ({ name, column, args, options }));
  });
}

/** The results of a field function as values. Refuses JSON, which a variable cannot hold. */
export function asValues(cells: CellsSlot['cells'], variable: string): Cells {
  return cells.map((cell) => {
    if (cell?.type !== 'json') return cell;
    throw invalidQuery(
      `The variable ${variable} cannot hold that function's result. Select it without "${variable} as".`,
    );
  });
}
