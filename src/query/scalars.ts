// Fields that read a node's own values.

import { andThen, type Awaitable } from '../base/async.js';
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

export function selectScalar(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  predicate: Predicate | undefined,
  state: SelectionState,
): Awaitable<void> {
  const { length } = field.among ?? level.uids;
  const step = context.tracer?.begin(field, `read(${predicateLabel(field)})`, length);
  const reading =
    field.langs?.[0] === '*'
      ? selectEveryLanguage(context, level, field, predicate, state)
      : selectColumn(context, level, field, predicate, field.langs, field.alias ?? predicateLabel(field), state);
  return step ? andThen(reading, () => step.end(length)) : reading;
}

/** `p@*` gives a key for each language. The first is the untagged one, which alone defines the field's variables. */
async function selectEveryLanguage(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  predicate: Predicate | undefined,
  state: SelectionState,
): Promise<void> {
  const name = field.alias ?? field.predicate;
  await selectColumn(context, level, field, predicate, undefined, name, state);
  for (const tag of predicate?.languages ?? [])
    await selectColumn(context, level, field, predicate, [tag], `${name}@${tag}`);
}

/** Adds the slot for one key of the answer. It defines the field's variables if it is given the `state`. */
function selectColumn(
  context: QueryContext,
  level: Level,
  field: SelectedField,
  predicate: Predicate | undefined,
  langs: SelectedField['langs'],
  key: string,
  state?: SelectionState,
): Awaitable<void> {
  const uids = field.among ?? level.uids;
  const aliased = field.alias !== undefined;
  const list = predicate?.list === true;
  context.countValues(level.uids.length);
  if (list || field.facets || field.facetFilter) {
    return andThen(passingFacts(context, predicate, langs, uids, field), (found) => {
      const facts = realign(found, uids, level.uids, NO_FACTS);
      level.slots.push({ kind: 'facts', key, aliased, field, facts, list });
      if (state) defineFromFacts(context, level, field, facts, state);
    });
  }
  return andThen(storedValues(context, predicate, langs, uids), (found) => {
    const cells = realign(found, uids, level.uids, undefined);
    level.slots.push({ kind: 'cells', key, aliased, field, cells });
    if (state && field.as !== undefined)
      context.variables.defineValues(field.as, level, cells, { collate: predicate?.collate });
  });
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
  { uids }: Pick<Level, 'uids'>,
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
