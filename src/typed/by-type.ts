// The selection of a query that spans types, which has an entry under the name of each type.

import type { Data } from '../contract/service.js';
import { inVariables } from '../dql/calls.js';
import type { Block } from '../dql/tree.js';
import { nodesOf } from './built-query.js';
import { objectOf, optionsOf } from './input.js';
import { memoFor } from './memo.js';
import type { Model } from './model.js';
import { QueryBuilder } from './query-builder.js';
import { everything, lowerSelect } from './select.js';
import type { SelectionLevel } from './selection-level.js';

/** The variable in which the blocks of a selection expect their nodes. */
export const SELECTED = 'selected';

/** Every node has these first, whatever is selected. */
const ALWAYS = { uid: true, $type: true };

/** What a `select` across types has become. Every query with an equal one shares it. */
export interface SelectionByType {
  /** Holds one block for each type, and the blocks and types that those need. */
  readonly builder: QueryBuilder;
  /** The nodes by uid, each with `uid` and `$type`. */
  readonly read: (data: Data) => Map<unknown, Data>;
}

const selections = /* @__PURE__ */ memoFor<readonly Model[], SelectionByType>();

export function selectByType(types: readonly Model[], input: unknown, at: string): SelectionByType {
  const known = selections(types).get(input);
  if (known) return known;
  const names = types.map(({ name }) => name);
  const byType = input === undefined ? undefined : optionsOf(input, names, at);
  const builder = new QueryBuilder(false, 's');
  const decoders = types.map((model, i) => {
    const [own, here] = [byType ? byType[model.name] : true, `${at}.${model.name}`];
    const entries = own === true ? everything(model) : objectOf(own || {}, here);
    const level: SelectionLevel = { builder, model, fields: [] };
    const read = lowerSelect(level, { ...ALWAYS, ...entries, ...ALWAYS }, here);
    const block: Block = { name: `nodes${i}`, type: model.name, filter: inVariables(SELECTED), fields: level.fields };
    builder.blocks.push(block);
    return read;
  });
  const read = (data: Data) => {
    const nodes = new Map<unknown, Data>();
    decoders.forEach((decode, i) => {
      for (const node of nodesOf(data, `nodes${i}`)) nodes.set(node.uid, decode(node) as Data);
    });
    return nodes;
  };
  return selections(types).set(input, { builder, read });
}
