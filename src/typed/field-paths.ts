// Names that say more than a field: `Type.field`, and paths along edges such as `project.owner.name`.

import { expected } from './input.js';
import { edgeOf, memberOf, variantsOf, type EdgeMember, type Member, type Model } from './model.js';

/** A field, and the edges that lead to the nodes which have it. */
export interface FieldPath {
  readonly via: readonly EdgeMember[];
  readonly member: Member;
}

/** The type that a name starts with, and the rest of the name. Only in a union does it have to start with one. */
export function splitLabel(model: Model, name: unknown, at: string): [owner: Model, field: string] {
  const label = String(name);
  const owner = !model.members.has(label) && variantsOf(model).find((type) => label.startsWith(`${type.name}.`));
  if (owner) return [owner, label.slice(owner.name.length + 1)];
  return model.variants ? expected(at, `'Type.field', with a type among ${model.name}`, name) : [model, label];
}

export function followPath(start: Model, name: unknown, at: string): FieldPath {
  const [model, path] = splitLabel(start, name, at);
  const dot = path.indexOf('.');
  if (dot < 0 || model.members.has(path)) return { via: [], member: memberOf(model, path, at) };
  const edge = edgeOf(model, path.slice(0, dot), at);
  const { via, member } = followPath(edge.target, path.slice(dot + 1), at);
  return { via: [edge, ...via], member };
}
