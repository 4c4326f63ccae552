// Typed writes. Each checks its input, and keeps it as a list of operations that nobody else can change.

import type { FindOperation, OperationList, OperationOutcome } from '../contract/operations.js';
import type { MutateResult } from '../contract/service.js';
import { fail, isObject, itemsOf, objectOf, uidOf, type Input } from './input.js';
import { lowerOperations, uniquePrefix, type LoweredWrite } from './lower-operations.js';
import { edgeOf, fieldStoredAs, storedType, type Model } from './model.js';
import { checking, mapItems, NodeWriter } from './node-writer.js';
import { OperationBuilder } from './operation-builder.js';
import { withIntent, type TypedWrite } from './protocol.js';
import { nodesWhere, QueryBuilder } from './query-builder.js';
import { uniqueKeyNamed } from './unique-keys.js';
import { toOperand } from './values.js';
import { lowerTarget } from './where.js';

function typedWrite(model: Model, list: OperationList, read: (outcome: OperationOutcome) => unknown): TypedWrite {
  let lowered: LoweredWrite | undefined;
  const lower = () => (lowered ??= lowerOperations(list));
  const write: TypedWrite = {
    kind: 'typed-write',
    get request() {
      return lower().request;
    },
    decode: (result: MutateResult) => read(lower().outcomeOf(result)),
  };
  return withIntent(write, { list, read, fieldOf: (predicate) => fieldStoredAs(model, predicate) });
}

/** Writes one node or an array of them, and gives the function that reads their uids in the same shape. */
function writeEach(input: unknown, at: string, write: (node: Input) => number) {
  const each = (node: unknown) => write(objectOf(node, ''));
  const nodes = checking(at, () => (Array.isArray(input) ? mapItems(input, each) : each(input)));
  return readerOf(nodes);
}

function readerOf(nodes: number | number[]): (outcome: OperationOutcome) => unknown {
  return ({ uids }) => (typeof nodes === 'number' ? uids[nodes] : nodes.map((node) => uids[node]));
}

export function insert(model: Model, input: unknown): TypedWrite {
  const at = `${model.name}.insert`;
  const writer = new NodeWriter(new OperationBuilder(at));
  const read = writeEach(input, at, (node) => writer.insert(model, node));
  return typedWrite(
    model,
    checking(at, () => writer.finish()),
    read,
  );
}

export function upsert(model: Model, by: unknown, input: unknown): TypedWrite {
  const at = `${model.name}.upsert`;
  const key = uniqueKeyNamed(model, by, at);
  const writer = new NodeWriter(new OperationBuilder(at));
  const read = writeEach(input, at, (row) => writer.upsert(model, key, row));
  return typedWrite(
    model,
    checking(at, () => writer.finish()),
    read,
  );
}

/** A filter as the target of a `find`. One that is only uids or only a unique value needs no query. */
function targetOf(model: Model, filter: Input, at: string): FindOperation['target'] {
  const [name, ...others] = Object.keys(filter);
  const value = others.length ? undefined : filter[name];
  if (value !== undefined && name === 'uid') return { uids: Array.from(itemsOf(value), (uid) => uidOf(uid, at)) };
  const member = model.members.get(name);
  // A node without a value matches the default, though it does not hold it.
  const isKey = member?.kind !== 'edge' && member?.isUnique && member.fallback === undefined;
  if (isKey && value !== undefined && typeof value !== 'object') {
    const values = [toOperand(member, value, `${at}.${name}.eq`)];
    return { key: [{ predicate: member.predicate, valueType: storedType(member.kind), values }] };
  }
  const builder = new QueryBuilder(true, uniquePrefix());
  const variable = builder.define(nodesWhere(model, lowerTarget(builder, model, filter, at)));
  return { query: builder.finish(), variable };
}

/** Changes the nodes of `target`, and counts them. A uid has to exist. */
function edit(
  model: Model,
  target: unknown,
  at: string,
  apply: (writer: NodeWriter, node: number) => void,
): TypedWrite {
  const out = new OperationBuilder(at);
  const node = isObject(target) ? out.find(model, targetOf(model, target, at)) : out.expect(model, target, at);
  const writer = new NodeWriter(out);
  checking(at, () => apply(writer, node));
  return typedWrite(
    model,
    checking(at, () => writer.finish()),
    ({ found = 1 }) => found,
  );
}

export function update(model: Model, target: unknown, input: unknown, at = `${model.name}.update`): TypedWrite {
  const patch = objectOf(input, at);
  if (patch.uid !== undefined && !isObject(target) && uidOf(patch.uid, `${at}.uid`) !== uidOf(target, at)) {
    fail(`${at}.uid`, `this row was read from another node than ${uidOf(target, at)}. Leave its uid out to copy it`);
  }
  return edit(model, target, at, (writer, node) => writer.update(model, node, patch));
}

export function link(model: Model, target: unknown, field: string, others: unknown): TypedWrite {
  const at = `${model.name}.link`;
  const { isOne } = edgeOf(model, field, at);
  // In a patch, null and undefined would be taken to clear the edge and to leave it alone.
  return update(model, target, { [field]: isOne ? (others ?? '') : { add: itemsOf(others) } }, at);
}

export function unlink(model: Model, target: unknown, field: string, others: unknown): TypedWrite {
  return edit(model, target, `${model.name}.unlink`, (writer, node) => writer.unlink(model, node, field, others));
}

export function remove(model: Model, target: unknown): TypedWrite {
  const out = new OperationBuilder(`${model.name}.remove`);
  out.remove(
    out.find(model, isObject(target) ? targetOf(model, target, out.name) : { uids: [uidOf(target, out.name)] }),
  );
  return typedWrite(model, out.finish(), ({ found }) => found);
}
