// The values that a write gives to fields which its input leaves out: those of `default()` and `onUpdate()`.

import { isObject, refuseValue, type Input } from './input.js';
import type { KeyedNode } from './keyed-nodes.js';
import type { Member, Model, ValueMember } from './model.js';
import type { OperationBuilder } from './operation-builder.js';
import { toOperand, toValidOperand } from './values.js';

/** The fields of one type that may need a value. */
interface Fillable {
  /** Those that are required, and have no default. */
  readonly required: readonly Member[];
  readonly defaulted: readonly ValueMember[];
  readonly updated: readonly ValueMember[];
}

const fillables = /* @__PURE__ */ new WeakMap<Model, Fillable>();

function fillableIn(model: Model): Fillable {
  let fillable = fillables.get(model);
  if (!fillable) {
    const members = [...model.members.values()];
    const values = members.filter((member) => member.kind !== 'edge');
    const required = members.filter((member) => member.isRequired && !hasDefault(member));
    fillable = { required, defaulted: values.filter(hasDefault), updated: values.filter((one) => one.makeOnUpdate) };
    fillables.set(model, fillable);
  }
  return fillable;
}

export function hasDefault(member: Member): boolean {
  return member.kind !== 'edge' && (member.fallback !== undefined || member.makeDefault !== undefined);
}

/** The default for one more node. */
export function nextDefault(member: ValueMember, at: string) {
  const { makeDefault, fallback } = member;
  return makeDefault ? toValidOperand(member, makeDefault(), at) : toOperand(member, fallback, at);
}

/** Completes a new node. `implied` names the edge that it gets from the node that it is nested in. */
export function fillInserted(out: OperationBuilder, model: Model, node: number, input: Input, implied?: string): void {
  const { required, defaulted } = fillableIn(model);
  for (const member of required) {
    if (member.name !== implied && valueIn(input, member) == null) refuseMissing(`.${member.name}`, member);
  }
  for (const member of defaulted) {
    if (valueIn(input, member) == null) out.setDefault(member, node, nextDefault(member, `.${member.name}`));
  }
}

/** Runs `onUpdate` for the fields that none of the node's patches gives a value. */
export function fillUpdated(out: OperationBuilder, model: Model, node: number, patches: readonly Input[]): void {
  for (const member of fillableIn(model).updated) {
    const { makeOnUpdate, name } = member;
    if (makeOnUpdate && !isGiven(patches, member))
      out.set(member, node, toValidOperand(member, makeOnUpdate(), `.${name}`));
  }
}

/** Completes a node that may turn out to be new or old. Without a required value, it has to be old. */
export function fillUpserted(out: OperationBuilder, keyed: KeyedNode): void {
  const { model, node, key, rows, implied } = keyed;
  const { required, defaulted, updated } = fillableIn(model);
  const isChanged = updated.length > 0 && rows.some((row) => changesMoreThan(key, row));
  if (isChanged) fillUpdated(out, model, node, rows);
  keyed.lacks = required.find((member) => member.name !== implied && !isGiven(rows, member));
  for (const member of keyed.lacks ? [] : defaulted) {
    const isMade = isChanged && member.makeOnUpdate !== undefined && member.makeOnUpdate === member.makeDefault;
    if (!isMade && !isGiven(rows, member)) out.setDefault(member, node, nextDefault(member, `.${member.name}`));
  }
}

/** True if the patch gives any field but these. */
export function changesMoreThan(members: readonly Member[], patch: Input): boolean {
  return Object.keys(patch).some((key) => patch[key] !== undefined && !members.some(({ name }) => name === key));
}

export function refuseMissing(at: string, { label, name }: Member): never {
  return refuseValue(at, `${label} is required`, name);
}

function isGiven(patches: readonly Input[], member: Member): boolean {
  return patches.some((patch) => valueIn(patch, member) !== undefined);
}

/** For a field with languages, this is the untagged text. */
function valueIn(input: Input, member: Member): unknown {
  const value = Object.hasOwn(input, member.name) ? input[member.name] : undefined;
  return member.kind !== 'edge' && member.hasLanguages && isObject(value) ? value[''] : value;
}
