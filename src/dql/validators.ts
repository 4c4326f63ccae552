// A small vocabulary for checking untrusted JSON and copying it into its one canonical form.

import { isFloat32Array } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { limitError, type Limits } from '../base/limits.js';
import { alternatives, excerpt } from '../base/wording.js';

/** Checks a value and gives its copy, or undefined if the value counts as absent. */
export type Validator = (value: unknown, validation: Validation) => unknown;

/** A member whose key ends in `?` may be absent. */
export type MemberValidators = Readonly<Record<string, Validator>>;

type Node = Record<string, unknown>;

export class Validation {
  readonly path: (string | number)[] = [];
  private depth = 0;
  private size = 0;

  constructor(private readonly limits: Limits) {}

  fail(expected: string): never {
    const path = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    throw new GraphError('invalid-query', `query${path}: expected ${expected}.`);
  }

  at(step: string | number, validator: Validator, value: unknown): unknown {
    // Every node counts each time that it is reached: a tree that shares its nodes can be small and yet endless.
    this.size += typeof value === 'string' ? value.length : typeof value === 'object' ? 2 : 0;
    if (this.size > this.limits.querySize) throw limitError(this.limits, 'querySize', 'The query is too large');
    this.path.push(step);
    const copy = validator(value, this);
    this.path.pop();
    return copy;
  }

  nested(validator: Validator, value: unknown): unknown {
    if (++this.depth > this.limits.depth) throw limitError(this.limits, 'depth', 'The query nests too deeply');
    const copy = validator(value, this);
    this.depth--;
    return copy;
  }
}

/** Validates one level deeper. The validator is given lazily, so that it can contain itself. */
export function nested(validator: () => Validator): Validator {
  return (value, validation) => validation.nested(validator(), value);
}

/** Validates a string. `read` returns its canonical form, or undefined to refuse it. */
export function text(expected: string, read: (text: string) => string | undefined): Validator {
  return (value, validation) => (typeof value === 'string' ? read(value) : undefined) ?? validation.fail(expected);
}

export function number(expected: string, accepts: (value: number) => boolean): Validator {
  return (value, validation) => (typeof value === 'number' && accepts(value) ? value || 0 : validation.fail(expected));
}

export function enumOf(words: readonly string[]): Validator {
  return text(alternatives(words), (word) => (words.includes(word) ? word : undefined));
}

export const flag: Validator = (value, validation) =>
  typeof value === 'boolean' ? value || undefined : validation.fail('a boolean');

export const float32Array: Validator = (value, validation) =>
  isFloat32Array(value) ? new Float32Array(value) : validation.fail('a Float32Array');

/** Validates an array, which is kept even when it is empty. */
export function array(item: Validator): Validator {
  return (value, validation) =>
    Array.isArray(value)
      ? Array.from(value, (element, i) => validation.at(i, item, element))
      : validation.fail('an array');
}

/** Validates an array, which counts as absent when it is empty. */
export function list(item: Validator): Validator {
  const validator = array(item);
  return (value, validation) => (Array.isArray(value) && !value.length ? undefined : validator(value, validation));
}

export function flagOr(validator: Validator): Validator {
  return (value, validation) => (typeof value === 'boolean' ? flag : validator)(value, validation);
}

function asNode(value: unknown, validation: Validation): Node {
  return typeof value === 'object' && value && !Array.isArray(value) ? (value as Node) : validation.fail('an object');
}

/** Validates an object with any keys, which counts as absent when it has none. */
export function recordOf(key: Validator, member: Validator): Validator {
  return (value, validation) => {
    const entries = Object.entries(asNode(value, validation)).filter(([, given]) => given !== undefined);
    const copies = entries.map(([name, given]) => [validation.at(name, key, name), validation.at(name, member, given)]);
    return copies.length ? Object.fromEntries(copies) : undefined;
  };
}

export function object(members: MemberValidators): Validator {
  const validators = new Map(Object.entries(members).map(([key, validator]) => [key.replace('?', ''), validator]));
  const required = Object.keys(members).filter((key) => !key.endsWith('?'));
  return (value, validation) => {
    const node = asNode(value, validation);
    const copy: Node = {};
    for (const key of Object.keys(node)) {
      const given = node[key];
      if (given === undefined) continue;
      const validator =
        validators.get(key) ?? validation.fail(`${alternatives([...validators.keys()])}, not ${excerpt(key)}`);
      const member = validation.at(key, validator, given);
      if (member !== undefined) copy[key] = member;
    }
    for (const key of required) if (copy[key] === undefined) validation.fail(`a member "${key}" that is not empty`);
    return copy;
  };
}

/** Validates a union of objects that are tagged by `kind`. */
export function taggedUnion(kinds: Readonly<Record<string, MemberValidators>>): Validator {
  const validators = new Map<unknown, Validator>(
    Object.entries(kinds).map(([kind, members]) => [kind, object({ kind: enumOf([kind]), ...members })]),
  );
  return (value, validation) => {
    const validator =
      validators.get(asNode(value, validation).kind) ?? validation.fail(`the kind ${alternatives(Object.keys(kinds))}`);
    return validator(value, validation);
  };
}
