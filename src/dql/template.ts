// A parsed query with gaps for its `$variables`. The parser leaves a placeholder node at each gap and records how to
// patch it. Binding copies only the nodes between the root and the gaps, and shares all the rest.

import { bindParameters, type Bindings, type Parameter, type Variables } from './parameters.js';

type Patch<T> = (node: T, values: Bindings) => T;
type Node = Record<string, unknown>;
type Binder = (values: Bindings) => unknown;

export class Template {
  readonly parameters = new Map<string, Parameter>();
  private readonly patches = new Map<unknown, Patch<unknown>[]>();

  /** The parameter of that name, which may be used before it is declared. */
  parameter(name: string, at: number): Parameter {
    const parameter = this.parameters.get(name) ?? { name, slot: this.parameters.size, at };
    this.parameters.set(name, parameter);
    return parameter;
  }

  /** At each binding, `patch` gives a replacement for `node`, which it must not change. */
  defer<T extends object>(node: T, patch: Patch<T>): T {
    const patches = this.patches.get(node) ?? [];
    patches.push(patch as Patch<unknown>);
    this.patches.set(node, patches);
    return node;
  }

  compile<T>(root: T): (given?: Variables, keepsVectors?: boolean) => T {
    const { parameters } = this;
    const bind = this.patches.size ? this.binder(root) : undefined;
    return (given, keepsVectors) => {
      const values = bindParameters(parameters, given, keepsVectors);
      return bind ? (bind(values) as T) : root;
    };
  }

  /** Undefined when nothing in or under the node changes. */
  private binder(node: unknown): Binder | undefined {
    if (typeof node !== 'object' || node === null) return undefined;
    const copy = Array.isArray(node) ? this.arrayBinder(node) : this.objectBinder(node as Node);
    const patches = this.patches.get(node);
    if (!patches) return copy;
    return (values) => {
      let result = copy ? copy(values) : node;
      for (const patch of patches) result = patch(result, values);
      return result;
    };
  }

  private arrayBinder(items: readonly unknown[]): Binder | undefined {
    const binders = items.map((item) => this.binder(item));
    if (!binders.some(Boolean)) return undefined;
    return (values) => binders.map((bind, i) => (bind ? bind(values) : items[i]));
  }

  private objectBinder(node: Node): Binder | undefined {
    const changing: { key: string; bind: Binder }[] = [];
    for (const key of Object.keys(node)) {
      const bind = this.binder(node[key]);
      if (bind) changing.push({ key, bind });
    }
    if (!changing.length) return undefined;
    return (values) => {
      const copy = { ...node };
      for (const { key, bind } of changing) copy[key] = bind(values);
      return copy;
    };
  }
}
