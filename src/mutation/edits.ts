import type { Facets, Fact, Value } from '../values/value.js';

/** One statement about one predicate. The value of an edge has the type `uid`. */
export type Edit = SetEdit | DeleteEdit;

export interface SetEdit extends Fact {
  readonly kind: 'set';
  readonly subject: number;
  readonly lang: string;
  /** The line of the text that made it, or 0. */
  readonly line: number;
}

export interface DeleteEdit {
  readonly kind: 'delete';
  readonly subject: number;
  /** Undefined for every language. */
  readonly lang: string | undefined;
  /** Undefined for every value. */
  readonly value: Value | undefined;
  readonly facets: undefined;
  readonly line: number;
}

export class PredicateEdits {
  readonly deletes: DeleteEdit[] = [];
  readonly sets: SetEdit[] = [];
  /** Whether the source spelt it as a list. It matters only when the predicate has to be inferred. */
  list = false;

  /** The value is converted to the predicate's type later. */
  set(subject: number, value: Value, lang = '', facets?: Facets, line = 0): void {
    this.sets.push({ kind: 'set', subject, lang, value, facets, line });
  }

  /** With neither a value nor a language it deletes every value in every language. */
  delete(subject: number, value?: Value, lang?: string, line = 0): void {
    this.deletes.push({ kind: 'delete', subject, lang: value ? (lang ?? '') : lang, value, facets: undefined, line });
  }
}

/** One mutation with its nodes resolved to uids. Removals run first, then deletes, then sets in the order given. */
export class Edits {
  readonly predicates = new Map<string, PredicateEdits>();
  /** Nodes that lose everything, incoming edges too. */
  readonly removed: number[] = [];
  /** The subjects of `S * *`, which lose the predicates of their types. */
  readonly cleared: number[] = [];

  of(predicate: string): PredicateEdits {
    let edits = this.predicates.get(predicate);
    if (!edits) this.predicates.set(predicate, (edits = new PredicateEdits()));
    return edits;
  }

  get size(): number {
    let size = this.removed.length + this.cleared.length;
    for (const { sets, deletes } of this.predicates.values()) size += sets.length + deletes.length;
    return size;
  }
}
