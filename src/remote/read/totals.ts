// Groups, aggregates and bigfloats, as the engine gives them.

import type { Data, Uid } from '../../contract/service.js';
import type { Block, Field } from '../../dql/tree.js';
import { fieldsUnder } from '../../dql/walk.js';
import { parseBigFloat } from '../../values/bigfloat.js';
import { comparatorOf } from '../../values/collation.js';
import type { ServerSchema } from '../schema-cache.js';
import { unsupported } from '../unsupported.js';
import { compareUids, nodesIn, storedValue, type Mended } from './answers.js';
import { emptyGroupsOf } from './empty-groups.js';

const SIZE = '_size';

/** Groups come in the order of their sizes, and then of their keys. */
export function groupsOf(block: Block, schema: ServerSchema): Mended<Block> {
  const { groupBy = [], fields = [] } = block;
  const aggregated = fields.flatMap((field) => (field.kind === 'aggregate' && 'predicate' in field.of ? field.of : []));
  for (const { predicate } of [...groupBy, ...aggregated]) {
    const { list, type } = schema.predicate(predicate) ?? {};
    if (list && type !== 'uid') throw unsupported(`groups with the list ${predicate}`, 'Group the nodes in the app.');
  }
  // Dgraph takes only one count.
  const counts = fields.filter((field) => field.kind === 'countUid');
  const keys = groupBy.map((key) => ({ kind: 'predicate', ...key }) as const);
  const menders = [...keys, ...fields].flatMap((field) => bigfloatMender(field, schema, []) ?? []);
  const compare = (a: Data, b: Data) => {
    let order = Number(a[SIZE]) - Number(b[SIZE]);
    for (const { predicate, alias = predicate } of groupBy) {
      const type = schema.predicate(predicate)?.type;
      order ||=
        type === 'uid'
          ? compareUids(a[alias] as Uid, b[alias] as Uid)
          : comparatorOf(schema.predicate(predicate) ?? {})(storedValue(a[alias], type), storedValue(b[alias], type));
    }
    return order;
  };
  const empty = emptyGroupsOf(block, schema);
  const mend = (data: Data) => {
    const given = nodesIn(nodesIn(data[block.name]).at(0)?.['@groupby']);
    // When no node has one of the keys, Dgraph groups by the others.
    const whole = given.filter((group) =>
      keys.every(({ predicate, alias = predicate }) => (group[alias] ?? '') !== ''),
    );
    const groups = [...whole, ...empty.read(data, SIZE)].sort(compare);
    for (const group of groups) {
      for (const { alias = 'count' } of counts) group[alias] = group[SIZE];
      for (const mendField of menders) mendField(group);
    }
    data[block.name] = [{ '@groupby': groups }];
  };
  return {
    node: {
      ...block,
      fields: [...fields.filter(({ kind }) => kind !== 'countUid'), { kind: 'countUid', alias: SIZE }],
    },
    helpers: empty.blocks,
    mend,
  };
}

/** Spells the bigfloats of a field as the engine does. Dgraph cannot aggregate them, nor a mirror's collated texts. */
export function bigfloatMender(field: Field, schema: ServerSchema, blocks: readonly Block[]): Mended<Field>['mend'] {
  const predicate = sourceOf(field, blocks);
  if (predicate === undefined) return undefined;
  const { type, collate } = schema.predicate(predicate) ?? {};
  const { name, alias = predicate } = field as { name?: string; alias?: string };
  if (name && (collate || type === 'bigfloat'))
    throw unsupported(
      `the ${name} of the ${collate ? 'collated text' : type} ${predicate}`,
      'Select the values instead.',
    );
  if (type !== 'bigfloat') return undefined;
  const spell = (output: unknown): unknown =>
    Array.isArray(output) ? output.map(spell) : parseBigFloat(String(output));
  return (holder) => void (holder[alias] = spell(holder[alias]));
}

/** The predicate whose values a field gives, or aggregates. */
function sourceOf(field: Field, blocks: readonly Block[]): string | undefined {
  if (field.kind === 'predicate') return field.predicate;
  const of = field.kind === 'aggregate' || field.kind === 'edgeAggregate' ? field.of : undefined;
  if (of?.kind !== 'val') return of?.predicate;
  const fields = blocks.flatMap((block) => fieldsUnder(block)).filter((each) => each.kind === 'predicate');
  return fields.find(({ as }) => as === of.variable)?.predicate;
}
