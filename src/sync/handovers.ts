// An import is checked as a whole, but sent node by node. So a node that gives up a unique value has to be sent before
// the one that takes it, and nodes that swap values have to be sent together.

import type { NodeRecord, SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import type { Catalog } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { UidBuffer, type Uids } from '../posting/uids.js';
import { strongComponents } from '../query/analysis/components.js';
import { batchesOf } from './node-writes.js';
import { readRecords } from './read-records.js';
import { syncValueOf } from './write-records.js';

/** Fields that are unique together. */
type UniqueFields = readonly SyncedField[];

/** Those of the nodes that give up a unique value, in groups that take values only from themselves and earlier groups. */
export async function handoverGroups(before: Graph, after: Graph, schema: SyncedSchema, uids: Uids) {
  const rules = new Map(schema.types.map((type) => [type.name, uniqueFieldsOf(after.state.catalog, type)]));
  const types = schema.types.map((type) => ({ ...type, fields: [...new Set(rules.get(type.name)?.flat())] }));
  const givers: { readonly uid: number; readonly taken: readonly string[] }[] = [];
  const giverOf = new Map<string, number>();
  for (const batch of types.some(({ fields }) => fields.length) ? batchesOf(uids) : []) {
    const [old, current] = [await readRecords(before, { types }, batch), await readRecords(after, { types }, batch)];
    for (const [i, uid] of batch.entries()) {
      const [had, has] = [old[i], current[i]].map((record) => (record ? claimsOf(record, rules.get(record.type)) : []));
      const given = had.filter((claim) => !has.includes(claim));
      for (const claim of given) giverOf.set(claim, givers.length);
      if (given.length) givers.push({ uid, taken: has });
    }
  }
  const [sources, targets] = [new UidBuffer(), new UidBuffer()];
  for (const [taker, { taken }] of givers.entries()) {
    for (const giver of taken.flatMap((claim) => giverOf.get(claim) ?? [])) {
      sources.push(taker);
      targets.push(giver);
    }
  }
  const weights = new Float64Array(sources.length);
  const arcs = { size: givers.length, sources: sources.toArray(), targets: targets.toArray(), weights };
  const groups: number[][] = [];
  await after.task.runCoroutine(strongComponents(arcs, (members) => groups.push(members.map((at) => givers[at].uid))));
  return groups;
}

function uniqueFieldsOf({ predicates, types }: Catalog, { name, fields }: SyncedType): UniqueFields[] {
  const single = fields.filter(({ predicate }) => predicates.get(predicate)?.unique).map((field) => [field]);
  const compound = (types.get(name)?.indexes ?? []).filter(({ unique }) => unique);
  return [...single, ...compound.map((index) => fields.filter(({ predicate }) => index.fields.includes(predicate)))];
}

/** A text for each value, or combination of values, that no other node may have. */
function claimsOf({ fields = {} }: NodeRecord, rules: readonly UniqueFields[] = []): string[] {
  const valuesIn = ({ name }: SyncedField) => (Object.hasOwn(fields, name) ? fields[name].map(syncValueOf) : []);
  return rules.flatMap((rule) => {
    const values = rule.map(valuesIn);
    if (values.some((own) => !own.length)) return [];
    const combinations = rule.length === 1 ? values[0] : [values];
    return combinations.map((value) => JSON.stringify([rule.map(({ predicate }) => predicate), value]));
  });
}
