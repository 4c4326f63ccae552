import type { Task } from '../../base/task.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { PostingWriter } from '../../posting/posting-writer.js';
import { COLLATION_VERSION, collationKey } from '../../values/collation.js';
import { inCodePointOrder } from '../../values/compare.js';
import type { Representations, Value, ValueType } from '../../values/value.js';
import type { Column, Index, IndexKind, IndexWriter, ValueChanges } from '../contract.js';
import { cutKey, mayBeCut } from '../sorted/keys.js';
import { bigFloatToken, floatToken, hashToken, instantToken, intToken, isHashed } from './tokens.js';

/** An index that gives each value one token. */
export interface ScalarKind extends IndexKind {
  /** The token as it is stored. */
  token(value: Value): string;
  /** Whether other values can have the same token, so that its nodes are only candidates. */
  isLossy(token: string): boolean;
  /** Present on a sortable kind: the token before it is cut to its stored length. */
  wholeToken?(value: Value): string;
}

type SortableKind = ScalarKind & Required<Pick<ScalarKind, 'wholeToken'>>;

export interface ScalarIndex extends Index {
  readonly kind: ScalarKind;
}

function scalar(name: string, type: ValueType, token: ScalarKind['token'], isLossy: ScalarKind['isLossy']): ScalarKind {
  return {
    name,
    type,
    version: 1,
    buildsInBackground: true,
    token,
    isLossy,
    update: ({ column }, changes, out) => update(token, changes, out, column.task),
  };
}

function hashed(name: string): ScalarKind {
  return scalar(name, 'string', ({ value }) => hashToken(value as string), isHashed);
}

function sortable<T extends ValueType>(name: string, type: T, tokenOf: (content: Representations[T]) => string) {
  // A column gives its values in the predicate's type, which the registry has checked to be the kind's.
  const wholeToken = (value: Value): string => tokenOf(value.value as Representations[T]);
  return { ...scalar(name, type, (value) => cutKey(wholeToken(value)), mayBeCut), wholeToken };
}

/** Dgraph rounds a datetime to one of these units, as version 1 did. Now each of them is exact to the instant. */
export const DATETIME_UNITS: readonly string[] = ['day', 'hour', 'month', 'year'];

/** For each type, the kind that best serves equality comes first. */
export const SCALAR_KINDS: readonly ScalarKind[] = [
  sortable('exact', 'string', inCodePointOrder),
  hashed('hash'),
  hashed('sha256'),
  { ...sortable('collated', 'string', collationKey), version: COLLATION_VERSION, isLossy: () => true },
  sortable('int', 'int', intToken),
  sortable('float', 'float', floatToken),
  sortable('bigfloat', 'bigfloat', bigFloatToken),
  sortable('bool', 'bool', (bool) => (bool ? '1' : '0')),
  ...DATETIME_UNITS.map((unit) => ({ ...sortable(unit, 'datetime', instantToken), version: 2 })),
];

/** The kinds whose tokens are in the order of the predicate's values. They all give the same tokens. */
export function sortableKindsOf({ type, collate }: PredicateSchema): SortableKind[] {
  return SCALAR_KINDS.filter(
    (kind): kind is SortableKind =>
      kind.type === type && 'wholeToken' in kind && (kind.name === 'collated') === Boolean(collate),
  );
}

/** The column's best scalar index for equality. */
export function scalarIndexOf(column: Column): ScalarIndex | undefined {
  for (const kind of SCALAR_KINDS) {
    const index = kind.type === column.predicate.type ? column.index(kind.name) : undefined;
    if (index) return index as ScalarIndex;
  }
  return undefined;
}

/** True if the predicate declares an index of one of these kinds, even one that is still building. */
export function declaresAny({ indexes = [] }: PredicateSchema, kinds: readonly ScalarKind[]): boolean {
  return indexes.some(({ name }) => kinds.some((kind) => kind.name === name));
}

async function update(
  token: ScalarKind['token'],
  changes: ValueChanges,
  writer: IndexWriter,
  task: Task,
): Promise<void> {
  const out = writer.run<string>('', 2 * changes.length);
  let done = 0;
  for (const { uid, before, after } of changes) {
    if (!before.length) for (const value of after) out.set(token(value), uid);
    else if (!after.length) for (const value of before) out.delete(token(value), uid);
    else if (before.length === 1 && after.length === 1) {
      // If the two tokens are the same, the later change wins.
      out.delete(token(before[0]), uid);
      out.set(token(after[0]), uid);
    } else replaceKeys(out, uid, new Set(before.map(token)), new Set(after.map(token)));
    if (++done % 1024 === 0 && task.shouldYield) await task.yield();
  }
}

/** Moves a node from the lists of some keys to those of others, leaving alone the keys that stay. */
export function replaceKeys<K extends string | number>(
  out: PostingWriter<K>,
  uid: number,
  before: ReadonlySet<K>,
  after: ReadonlySet<K>,
): void {
  for (const key of before) if (!after.has(key)) out.delete(key, uid);
  for (const key of after) if (!before.has(key)) out.set(key, uid);
}
