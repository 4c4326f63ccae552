// Typed writes. Each is one upsert request: its query finds the nodes to change and checks those that are linked,
// and its conditions hold back every mutation unless all of these exist.

import type { Changes, Data, MutateResult } from '../contract/service.js';
import { fail, isObject, itemsOf, objectOf, type Input } from './input.js';
import { nodesOf } from './list.js';
import { edgeOf, memberOf, type Model } from './model.js';
import { MutationBuilder, WriteContext } from './mutation-builder.js';
import { lowerOperators } from './operators.js';
import type { TypedWrite } from './protocol.js';
import { chooseRoot, uidIsOneOf, type Condition } from './query-builder.js';
import { RowGroups, type RowGroup } from './upsert-rows.js';
import { lowerTarget } from './where.js';

/** A mutation, and what has to hold for it beside the existence of linked nodes. */
type Guarded = [changes: Changes, condition?: string];

/** Adds a block that lists or counts some nodes under the name of its variable, and returns that name. */
function find({ builder }: WriteContext, model: Model, condition: Condition, kind: 'uid' | 'countUid'): string {
  const as = builder.variable();
  builder.blocks.push({ name: as, as, ...chooseRoot(model, condition), fields: [{ kind }] });
  return as;
}

function changesOf(mutation: MutationBuilder): Changes {
  return { set: mutation.set, delete: mutation.delete, ...(mutation.keepsFacets && { keepFacets: true }) };
}

function finish(
  context: WriteContext,
  at: string,
  guarded: Guarded[],
  read: (data: Data, uids: Data) => unknown,
): TypedWrite {
  const checks = [...context.linked].map(([model, uids]) => ({
    model,
    uids,
    name: find(context, model, uidIsOneOf([...uids]), 'uid'),
  }));
  const allExist = checks.map(({ name, uids }) => `eq(len(${name}), ${uids.size})`);
  const mutations = guarded.map(([changes, condition]) => {
    const conditions = condition ? [condition, ...allExist] : allExist;
    return conditions.length ? { ...changes, cond: `@if(${conditions.join(' AND ')})` } : changes;
  });
  const decode = ({ data = {}, uids: created }: MutateResult) => {
    for (const { model, uids, name } of checks) {
      const found = new Set(nodesOf(data, name).map((node) => node.uid));
      for (const uid of uids) if (!found.has(uid)) notFound(model, uid, at);
    }
    return read(data, created);
  };
  const request = context.builder.blocks.length ? { query: context.builder.finish(), mutations } : { mutations };
  return { kind: 'typed-write', request, decode };
}

function notFound(model: Model, uid: unknown, at: string): never {
  return fail(at, `there is no ${model.name} ${uid as string}. Nothing was written`, 'not-found');
}

/** Maps one node or an array of them, and gives a function that puts results in the same shape. */
function each<T>(input: unknown, at: string, map: (node: Data, at: string) => T) {
  const isArray = Array.isArray(input);
  const items = Array.from(itemsOf(input), (node, i) => {
    const here = isArray ? `${at}[${i}]` : at;
    return map(objectOf(node, here), here);
  });
  return (read: (item: T) => unknown) => (isArray ? items.map(read) : read(items[0]));
}

export function insert(model: Model, input: unknown): TypedWrite {
  const at = `${model.name}.insert`;
  const context = new WriteContext();
  const mutation = new MutationBuilder(context);
  const results = each(input, at, (node, here) => mutation.insert(model, node, here));
  return finish(context, at, [[changesOf(mutation)]], (_, uids) => results((blank) => uids[blank]));
}

export function upsert(model: Model, field: unknown, input: unknown): TypedWrite {
  const at = `${model.name}.upsert`;
  const key = memberOf(model, field, at);
  if (key.kind === 'edge' || !key.isUnique) fail(at, `${key.label} is not unique. Add unique() to it`);
  const context = new WriteContext();
  const guarded: Guarded[] = [];
  const groups = new RowGroups(model, key);
  const rows: { group: RowGroup; patch: Input; at: string }[] = [];
  const results = each(input, at, (node, here) => {
    const row = groups.add(node, here);
    rows.push({ ...row, at: here });
    return row.group;
  });
  const nodes = new Map<RowGroup, { found: string; ifNew: MutationBuilder }>();
  const lookUp = (group: RowGroup) => {
    // A node that only reads as the default does not hold the value.
    const condition = lowerOperators(context.builder, { ...key, fallback: undefined }, { in: group.keys }, group.at);
    const node = { found: find(context, model, condition, 'uid'), ifNew: new MutationBuilder(context) };
    guarded.push([changesOf(node.ifNew), `eq(len(${node.found}), 0)`]);
    nodes.set(group, node);
    return node;
  };
  for (const { group, patch, at: here } of rows) {
    const { found } = nodes.get(group) ?? lookUp(group);
    const ifFound = new MutationBuilder(context);
    ifFound.update(model, found, patch, here);
    guarded.push([changesOf(ifFound), `gt(len(${found}), 0)`]);
  }
  // The inserts are filled in last, so that a wrong value is reported under the row that holds it.
  const uidOfGroup = new Map<RowGroup, (data: Data, uids: Data) => unknown>();
  for (const [group, { found, ifNew }] of nodes) {
    const blank = ifNew.insert(model, group.node, group.at);
    uidOfGroup.set(group, (data, uids) => nodesOf(data, found)[0]?.uid ?? uids[blank]);
  }
  return finish(context, at, guarded, (data, uids) => results((group) => uidOfGroup.get(group)?.(data, uids)));
}

/** Changes the nodes of `target`, and counts them. A uid has to exist, unless `mayLack`. */
function change(
  model: Model,
  target: unknown,
  at: string,
  build: (context: WriteContext, found: string) => Changes,
  mayLack = false,
) {
  const context = new WriteContext();
  const found = find(context, model, lowerTarget(context.builder, model, target, at), 'countUid');
  return finish(context, at, [[build(context, found), `gt(len(${found}), 0)`]], (data) => {
    const count = nodesOf(data, found)[0]?.count ?? 0;
    return count || mayLack || isObject(target) ? count : notFound(model, target, at);
  });
}

function edit(
  model: Model,
  target: unknown,
  at: string,
  apply: (mutation: MutationBuilder, found: string) => void,
): TypedWrite {
  return change(model, target, at, (context, found) => {
    const mutation = new MutationBuilder(context);
    apply(mutation, found);
    return changesOf(mutation);
  });
}

export function update(model: Model, target: unknown, patch: unknown, at = `${model.name}.update`): TypedWrite {
  return edit(model, target, at, (mutation, found) => mutation.update(model, found, objectOf(patch, at), at));
}

export function link(model: Model, target: unknown, field: string, others: unknown): TypedWrite {
  const at = `${model.name}.link`;
  const isOne = edgeOf(model, field, at).isOne;
  // In a patch, null and undefined would be taken to clear the edge and to leave it alone.
  return update(model, target, { [field]: isOne ? (others ?? '') : { add: itemsOf(others) } }, at);
}

export function unlink(model: Model, target: unknown, field: string, others: unknown): TypedWrite {
  const at = `${model.name}.unlink`;
  return edit(model, target, at, (mutation, found) => mutation.unlink(found, edgeOf(model, field, at), others, at));
}

export function remove(model: Model, target: unknown): TypedWrite {
  return change(model, target, `${model.name}.remove`, (_, found) => ({ remove: `uid(${found})` }), true);
}
