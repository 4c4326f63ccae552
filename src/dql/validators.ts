// A small vocabulary for checking untrusted JSON and copying it into its one canonical form.

import { GraphError } from '../base/errors.js';
import { limitError, type Limits } from '../base/limits.js';
import { alternatives, excerpt } from '../base/wording.js';

/** Checks a value and gives its copy, or undefined if it is as good as absent. */
export type Shape = (value: unknown, walk: Walk) => unknown;

/** A member whose key ends in `?` may be absent. */
export type Members = Readonly<Record<string, Shape>>;

type Node = Record<string, unknown>;

export class Walk {
  readonly path: (string | number)[] = [];
  private depth = 0;
  private size = 0;

  constructor(private readonly limits: Limits) {}

  fail(expected: string): never {
    const path = this.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    throw new GraphError('invalid-query', `query${path}: expected ${expected}.`);
  }

  at(step: string | number, shape: Shape, value: unknown): unknown {
    // Every node counts each time that it is reached: a tree that shares its nodes can be small and yet endless.
    this.size += typeof value === 'string' ? value.length : typeof value === 'object' ? 2 : 0;
    if (this.size > this.limits.querySize) throw limitError(this.limits, 'querySize', 'The query is too large');
    this.path.push(step);
    const copy = shape(value, this);
    this.path.pop();
    return copy;
  }

  nested(shape: Shape, value: unknown): unknown {
    if (++this.depth > this.limits.depth) throw limitError(this.limits, 'depth', 'The query nests too deeply');
    const copy = shape(value, this);
    this.depth--;
    return copy;
  }
}

/** One level deeper. The shape is asked for late, so that it can contain itself. */
export function nested(shape: () => Shape): Shape {
  return (value, walk) => walk.nested(shape(), value);
}

/** A string, respelt by `read`, which gives undefined to refuse it. */
export function text(expected: string, read: (text: string) => string | undefined): Shape {
  return (value, walk) => (typeof value === 'string' ? read(value) : undefined) ?? walk.fail(expected);
}

export function number(expected: string, accepts: (value: number) => boolean): Shape {
  return (value, walk) => (typeof value === 'number' && accepts(value) ? value || 0 : walk.fail(expected));
}

export function oneOf(words: readonly string[]): Shape {
  return text(alternatives(words), (word) => (words.includes(word) ? word : undefined));
}

export const flag: Shape = (value, walk) => (typeof value === 'boolean' ? value || undefined : walk.fail('a boolean'));

/** An array that stays even when it is empty. */
export function array(item: Shape): Shape {
  return (value, walk) =>
    Array.isArray(value) ? Array.from(value, (element, i) => walk.at(i, item, element)) : walk.fail('an array');
}

/** An array that is absent when it is empty. */
export function list(item: Shape): Shape {
  const shape = array(item);
  return (value, walk) => (Array.isArray(value) && !value.length ? undefined : shape(value, walk));
}

export function flagOr(shape: Shape): Shape {
  return (value, walk) => (typeof value === 'boolean' ? flag : shape)(value, walk);
}

function asNode(value: unknown, walk: Walk): Node {
  return typeof value === 'object' && value && !Array.isArray(value) ? (value as Node) : walk.fail('an object');
}

/** An object with any keys, absent when it has none. */
export function record(key: Shape, member: Shape): Shape {
  return (value, walk) => {
    const entries = Object.entries(asNode(value, walk)).filter(([, given]) => given !== undefined);
    const copies = entries.map(([name, given]) => [walk.at(name, key, name), walk.at(name, member, given)]);
    return copies.length ? Object.fromEntries(copies) : undefined;
  };
}

export function object(members: Members): Shape {
  const shapes = new Map(Object.entries(members).map(([key, shape]) => [key.replace('?', ''), shape]));
  const required = Object.keys(members).filter((key) => !key.endsWith('?'));
  return (value, walk) => {
    const node = asNode(value, walk);
    const copy: Node = {};
    for (const key of Object.keys(node)) {
      const given = node[key];
      if (given === undefined) continue;
      const shape = shapes.get(key) ?? walk.fail(`${alternatives([...shapes.keys()])}, not ${excerpt(key)}`);
      const member = walk.at(key, shape, given);
      if (member !== undefined) copy[key] = member;
    }
    for (const key of required) if (copy[key] === undefined) walk.fail(`a member "${key}" that is not empty`);
    return copy;
  };
}

/** Objects that their `kind` tells apart. */
export function union(kinds: Readonly<Record<string, Members>>): Shape {
  const shapes = new Map<unknown, Shape>(
    Object.entries(kinds).map(([kind, members]) => [kind, object({ kind: oneOf([kind]), ...members })]),
  );
  return (value, walk) => {
    const shape = shapes.get(asNode(value, walk).kind) ?? walk.fail(`the kind ${alternatives(Object.keys(kinds))}`);
    return shape(value, walk);
  };
}
