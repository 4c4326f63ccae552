import { UidBuffer } from '../posting/uids.js';
import type { Facets, Value, ValueType } from '../values/value.js';

/** What a statement is about: a value, the uid that an edge leads to, or in a delete `undefined` for everything. */
export type Target = Value | number | undefined;

/**
 * The sets or the deletes of one predicate, in the order given. They are kept in columns, since a large write has
 * millions, and an object for each would keep the garbage collector busier than the write itself.
 */
export class Statements {
  /** About how many bytes the values take. */
  bytes = 0;
  /** A value of type string is kept as the bare string. */
  private readonly targets: (Target | string)[] = [];
  private readonly subjectBuffer = new UidBuffer();
  /** These three stop at the last statement that has one. */
  private readonly langs: (string | undefined)[] = [];
  private readonly facetLists: (Facets | undefined)[] = [];
  private readonly lines: (number | undefined)[] = [];

  get length(): number {
    return this.targets.length;
  }

  /** It may be longer than `length`. */
  get subjects(): Uint32Array {
    return this.subjectBuffer.items;
  }

  get hasLangs(): boolean {
    return this.langs.length > 0;
  }

  get hasFacets(): boolean {
    return this.facetLists.length > 0;
  }

  add(subject: number, target: Target, lang?: string, facets?: Facets, line?: number): void {
    const index = this.targets.length;
    this.subjectBuffer.push(subject);
    if (typeof target !== 'object') this.targets.push(target);
    else {
      const { type, value } = target;
      this.targets.push(type === 'uid' || type === 'string' ? value : target);
      this.bytes += 12 + (typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 8);
    }
    if (lang) padded(this.langs, index).push(lang);
    if (facets) padded(this.facetLists, index).push(facets);
    if (line) padded(this.lines, index).push(line);
  }

  target(index: number): Target {
    const target = this.targets[index];
    return typeof target === 'string' ? { type: 'string', value: target } : target;
  }

  type(index: number): ValueType | undefined {
    const target = this.target(index);
    return typeof target === 'number' ? 'uid' : target?.type;
  }

  /** `''` when there is no tag. A delete of everything with no tag is for every language. */
  lang(index: number): string {
    return (index < this.langs.length && this.langs[index]) || '';
  }

  facets(index: number): Facets | undefined {
    return index < this.facetLists.length ? this.facetLists[index] : undefined;
  }

  /** The line of the text that made the statement, if a text did. */
  line(index: number): number | undefined {
    return this.lines.at(index);
  }
}

function padded<T>(items: (T | undefined)[], length: number): (T | undefined)[] {
  while (items.length < length) items.push(undefined);
  return items;
}

export class PredicateEdits {
  readonly deletes = new Statements();
  readonly sets = new Statements();
  /** Whether the source spelt it as a list. It matters only when the predicate has to be inferred. */
  list = false;

  /** The value is converted to the predicate's type later. */
  set(subject: number, target: Value | number, lang?: string, facets?: Facets, line?: number): void {
    this.sets.add(subject, target, lang, facets, line);
  }

  delete(subject: number, target?: Target, lang?: string, line?: number): void {
    this.deletes.add(subject, target, lang, undefined, line);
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
}
