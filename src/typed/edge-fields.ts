// The builders of the fields that lead to other nodes.

import type { DeleteRule } from '../dql/schema-tree.js';
import type { ValueDeclaration } from './fields.js';

/** A field that leads to other nodes, as it was declared. */
export interface EdgeDeclaration {
  readonly kind: 'edge';
  /** The name of a type, or of several. */
  readonly target: string | readonly string[];
  readonly predicate?: string;
  /** For a reverse field, the target's field that points here. */
  readonly via?: string;
  /** For a `through` field, the names of its steps. */
  readonly path?: readonly string[];
  readonly facets?: FacetShape;
  readonly isList?: true;
  readonly isOne?: true;
  readonly isRequired?: true;
  readonly onDelete?: DeleteRule;
  readonly isAcyclic?: true;
  readonly isOrdered?: true;
  readonly isLocal?: true;
}

export type Declaration = ValueDeclaration | EdgeDeclaration;

export type FacetShape = Readonly<
  Record<string, { readonly declared: ValueDeclaration<'string' | 'int' | 'float' | 'bool' | 'datetime'> }>
>;

type EdgeTrait = 'one' | 'many' | 'required' | 'ordered' | 'union';

/** A field that leads to other nodes. Each method returns a new field. */
export class Edge<Target extends string, Traits extends EdgeTrait, Facets = unknown, Via extends string = never> {
  /** Only for the compiler. */
  declare readonly types: { kind: 'edge'; traits: Traits; target: Target; facets: Facets; via: Via };

  constructor(readonly declared: EdgeDeclaration) {}

  /** Marks the relation as one-to-one: the field comes back as an object or `null`, not as an array. */
  one(): Edge<Target, 'one' | (Traits & ('required' | 'union')), Facets, Via> {
    return new Edge({ ...this.declared, isOne: true });
  }

  /** Typed writes have to keep an edge here. Its target cannot be removed, unless `onDelete` says otherwise. */
  required(
    this: Forward & { readonly types: { traits: 'one' | 'required' | 'union' } },
  ): Edge<Target, Traits | 'required', Facets, Via>;
  required(): Edge<Target, Traits | 'required', Facets, Via> {
    return new Edge({ ...this.declared, isRequired: true });
  }

  /** What happens to this node when the edge's target is removed: it goes too, or the removal is refused. */
  onDelete(this: Forward, rule: 'cascade' | 'restrict'): Edge<Target, Traits, Facets, Via>;
  onDelete(onDelete: DeleteRule): Edge<Target, Traits, Facets, Via> {
    return new Edge({ ...this.declared, onDelete });
  }

  /** Refuses a write that would close a cycle of these edges. */
  acyclic(this: Forward): Edge<Target, Traits, Facets, Via>;
  acyclic(): Edge<Target, Traits, Facets, Via> {
    return new Edge({ ...this.declared, isAcyclic: true });
  }

  /** The edges keep the order in which they were written, and `{ move, before }` in a patch changes it. */
  ordered(
    this: Forward & { readonly types: { traits: 'many' | 'ordered' | 'union' } },
  ): Edge<Target, Traits | 'ordered', Facets, Via>;
  ordered(): Edge<Target, Traits | 'ordered', Facets, Via> {
    return new Edge({ ...this.declared, isOrdered: true });
  }

  /** Declares values that sit on the edge itself. Queries and writes name them with a `$` in front. */
  facets<Shape extends FacetShape>(this: Forward, facets: Shape): Edge<Target, Traits, Shape, Via>;
  facets(facets: FacetShape): Edge<Target, Traits, unknown, Via> {
    return new Edge({ ...this.declared, facets });
  }

  /** Keeps the edges on this device when the database syncs. */
  local(this: Forward): Edge<Target, Traits, Facets, Via>;
  local(): Edge<Target, Traits, Facets, Via> {
    return new Edge({ ...this.declared, isLocal: true });
  }

  /** Stores the field as this predicate instead of `Type.field`. */
  predicate(name: string): Edge<Target, Traits, Facets, Via> {
    return new Edge({ ...this.declared, predicate: name });
  }
}

/** An edge that is not a `reverse` field. Rules are declared on such an edge. */
interface Forward {
  readonly types: { via: never };
}

/** An edge to at most one node of that type. */
export function one<Target extends string>(target: Target): Edge<Target, 'one'>;
/** An edge to at most one node of any of these types. In an answer, `$type` tells which. */
export function one<Target extends string>(targets: readonly [Target, ...Target[]]): Edge<Target, 'one' | 'union'>;
export function one(target: string | readonly string[]): Edge<string, EdgeTrait> {
  return new Edge({ kind: 'edge', isOne: true, target });
}

/** Edges to any number of nodes of that type. */
export function many<Target extends string>(target: Target): Edge<Target, 'many'>;
/** Edges to any number of nodes of any of these types. In an answer, `$type` tells which. */
export function many<Target extends string>(targets: readonly [Target, ...Target[]]): Edge<Target, 'many' | 'union'>;
export function many(target: string | readonly string[]): Edge<string, EdgeTrait> {
  return new Edge({ kind: 'edge', isList: true, target });
}

/** The nodes of that type whose edge `field` leads here. It can be read and written like any edge. */
export function reverse<Target extends string, Via extends string>(
  target: Target,
  field: Via,
): Edge<Target, 'many', unknown, Via> {
  return new Edge({ kind: 'edge', isList: true, target, via: field });
}

/** A field that `through` has declared. `schema()` works out where it leads. */
export interface Through<Path> {
  /** Only for the compiler. */
  readonly types: { kind: 'edge'; target: never; via: never; path: Path };
  readonly declared: EdgeDeclaration;
}

/**
 * An edge to each node that these edges lead to, one after the other. It stores nothing, and cannot be written.
 * @example Page: { blocks: many('Block'), links: through('blocks', 'refs'), backlinks: reverse('Page', 'links') }
 */
export function through<const Path extends readonly [string, string, ...string[]]>(...path: Path): Through<Path> {
  const declared: EdgeDeclaration = { kind: 'edge', isList: true, target: [], path };
  return { declared } as Through<Path>;
}
