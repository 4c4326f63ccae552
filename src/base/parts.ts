// Parts: the features that an app may leave out of its worker.
//
// The layer that uses a feature declares an extension point, and asks the task's `parts` for what was added to it. Only
// the part imports the feature's code, so a bundler drops that code along with the part.

import { GraphError } from './errors.js';

/** Something that a part adds to an engine, such as a kind of index or the reader of a file format. */
export interface Extension {
  readonly name: string;
}

/** An optional feature of the engine, from `pocketgraph/parts`. */
export interface Part {
  /** The name that it is imported by. */
  readonly name: string;
  /** Other parts that come with it. */
  readonly includes?: readonly Part[];
  readonly provides: readonly Provision[];
}

/** What one part adds to one extension point. */
export interface Provision<T extends Extension = Extension> {
  readonly point: ExtensionPoint<T>;
  readonly extensions: readonly T[];
}

/** A place where parts extend the engine. */
export class ExtensionPoint<T extends Extension> {
  /** The name of every extension, whether or not an engine has its part. */
  readonly names: ReadonlySet<string>;

  constructor(
    /** Starts the sentence that says a part is absent, as in "The index geo". */
    readonly describe: (name: string) => string,
    /** The names of the extensions that each part adds. They let an engine without the part say which one it needs. */
    readonly namesByPart: Readonly<Record<string, readonly string[]>>,
    /** The extensions that every engine has. */
    readonly builtIn: readonly T[] = [],
  ) {
    this.names = new Set([...builtIn.map(({ name }) => name), ...Object.values(namesByPart).flat()]);
  }

  provide(...extensions: T[]): Provision<T> {
    return { point: this, extensions };
  }

  /** The parts that add an extension of this name. */
  suppliersOf(name: string): string[] {
    return Object.keys(this.namesByPart).filter((part) => this.namesByPart[part].includes(name));
  }

  /** The error for using an extension when the engine has none of `parts`. */
  absent(name: string, parts = this.suppliersOf(name)): GraphError {
    const imports = parts.map((part) => `import { ${part} } from 'pocketgraph/parts'`).join(' or ');
    const advice = `Add ${imports} to the worker, and list it in serve({ parts }).`;
    return new GraphError('unsupported', `${this.describe(name)} needs the part ${parts.join(' or ')}. ${advice}`);
  }
}

const NONE: readonly never[] = [];

/** The parts of one engine. */
export class Parts {
  private readonly provisions: readonly Provision[];
  private readonly byPoint = new Map<ExtensionPoint<Extension>, Map<string, Extension[]>>();

  constructor(parts: readonly Part[]) {
    const all = new Set(parts);
    for (const part of all) for (const included of part.includes ?? []) all.add(included);
    this.provisions = [...all].flatMap((part) => part.provides);
  }

  all<T extends Extension>(point: ExtensionPoint<T>): T[] {
    const provided = this.provisions.filter((provision): provision is Provision<T> => provision.point === point);
    return [...point.builtIn, ...provided.flatMap(({ extensions }) => extensions)];
  }

  /** The extensions of this name that the engine has. Several parts may use one name. */
  named<T extends Extension>(point: ExtensionPoint<T>, name: string): readonly T[] {
    let byName = this.byPoint.get(point) as Map<string, T[]> | undefined;
    if (!byName) {
      this.byPoint.set(point, (byName = new Map()));
      for (const extension of this.all(point)) {
        byName.set(extension.name, [...(byName.get(extension.name) ?? []), extension]);
      }
    }
    return byName.get(name) ?? NONE;
  }

  find<T extends Extension>(point: ExtensionPoint<T>, name: string): T | undefined {
    return this.named(point, name)[0];
  }

  /** Throws `unsupported` when the part is absent. `name` must be one of the point's `names`. */
  require<T extends Extension>(point: ExtensionPoint<T>, name: string): T {
    const extension = this.find(point, name);
    if (!extension) throw point.absent(name);
    return extension;
  }
}

/** For work that needs only what is built in. */
export const NO_PARTS = /* @__PURE__ */ new Parts([]);
