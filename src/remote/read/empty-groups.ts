// Dgraph leaves out every group that has the empty text as a key. Those nodes are read, and grouped here.

import type { Data } from '../../contract/service.js';
import { call, inVariables, literal, or } from '../../dql/calls.js';
import type { ScalarType } from '../../dql/schema-tree.js';
import type { AggregateField, Block, Field, GroupKey } from '../../dql/tree.js';
import { compareValues } from '../../values/compare.js';
import { normalizeInt } from '../../values/numbers.js';
import type { ServerSchema } from '../schema-cache.js';
import { nodesIn, storedValue, uidsIn } from './answers.js';

export interface EmptyGroups {
  /** What to ask beside the block. */
  readonly blocks: readonly Block[];
  /** The groups in the form of Dgraph's own, each with its number of nodes under `sizeKey`. */
  read(data: Data, sizeKey: string): Data[];
}

export function emptyGroupsOf(block: Block, schema: ServerSchema): EmptyGroups {
  const { groupBy = [], fields = [], name, func, type, filter } = block;
  const typeOf = (predicate: string) => schema.predicate(predicate)?.type;
  const texts = groupBy.filter(({ predicate }) => typeOf(predicate) === 'string' || typeOf(predicate) === 'default');
  if (!texts.length) return { blocks: [], read: () => [] };

  // `eq` on the predicate itself may go through an index that has nothing for the empty text.
  const variables = texts.map((_, i) => `${name}_text${i}`);
  const all: Block = {
    name: 'var',
    ...(func ? { func } : { type }),
    ...(filter && { filter }),
    fields: texts.map((key, i) => ({ ...key, kind: 'predicate', as: variables[i] })),
  };
  const aggregates = fields.flatMap((field) =>
    field.kind === 'aggregate' && field.of.kind === 'predicate' ? { ...field, of: field.of } : [],
  );
  const isEdge = ({ predicate }: GroupKey) => typeOf(predicate) === 'uid';
  const selected = [
    ...groupBy.map((key): Field => ({ ...key, kind: 'predicate', ...(isEdge(key) && { fields: [{ kind: 'uid' }] }) })),
    ...aggregates.map(({ of, alias }): Field => ({ ...of, alias })),
  ];
  const isEmpty = or(variables.map((variable) => call('eq', { kind: 'val', variable }, literal(''))));
  const nodes: Block = { name: `${name}_empty`, func: inVariables(...variables), filter: isEmpty, fields: selected };

  /** A node is in a group for each combination of its keys. */
  const keysOf = (node: Data) =>
    groupBy.reduce<Data[]>(
      (combinations, key) => {
        const alias = key.alias ?? key.predicate;
        const values = isEdge(key) ? uidsIn(node[alias]) : alias in node ? [node[alias]] : [];
        return combinations.flatMap((keys) => values.map((value) => ({ ...keys, [alias]: value })));
      },
      [{}],
    );

  function read(data: Data, sizeKey: string): Data[] {
    const groups = new Map<string, { keys: Data; members: Data[] }>();
    for (const node of nodesIn(data[nodes.name])) {
      for (const keys of keysOf(node)) {
        const id = JSON.stringify(Object.values(keys).map(String));
        if (!groups.get(id)?.members.push(node)) groups.set(id, { keys, members: [node] });
      }
    }
    return Array.from(groups.values(), ({ keys, members }) => {
      const group: Data = { ...keys, [sizeKey]: members.length };
      for (const { name: total, of, alias = '' } of aggregates) {
        const outputs = members.flatMap((member) => member[alias] ?? []);
        if (outputs.length) group[alias] = totalOf(total, outputs, typeOf(of.predicate));
      }
      return group;
    });
  }
  return { blocks: [all, nodes], read };
}

function totalOf(name: AggregateField['name'], outputs: readonly unknown[], type: ScalarType | undefined): unknown {
  if (name === 'min' || name === 'max') {
    const sign = name === 'min' ? -1 : 1;
    return outputs.reduce((best, each) =>
      sign * compareValues(storedValue(each, type), storedValue(best, type)) > 0 ? each : best,
    );
  }
  if (name === 'sum' && type === 'int')
    return normalizeInt(outputs.reduce<bigint>((sum, n) => sum + BigInt(n as number), 0n));
  return outputs.reduce<number>((sum, n) => sum + Number(n), 0) / (name === 'avg' ? outputs.length : 1);
}
