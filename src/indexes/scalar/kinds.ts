import type { Task } from '../../base/task.js';
import type { PostingWriter } from '../../posting/posting-writer.js';
import { unionAll, type Uids } from '../../posting/uids.js';
import type { Representations, Value, ValueType } from '../../values/value.js';
import type { Column, Index, IndexKind, IndexWriter, OrderedGroup, ValueChanges } from '../contract.js';
import { bigFloatToken, exactToken, floatToken, hashToken, intToken, isHashed, MAX_EXACT_LENGTH } from './tokens.js';

/** An index that files each value under one token. */
export interface ScalarKind extends IndexKind {
  token(value: Value): string;
  /** Whether other values can have the same token, so that its nodes are only candidates. */
  isLossy(token: string): boolean;
}

export interface ScalarIndex extends Index {
  readonly kind: ScalarKind;
}

const never = (): boolean => false;
const always = (): boolean => true;

function unsorted<T extends ValueType>(
  name: string,
  type: T,
  tokenOf: (content: Representations[T]) => string,
  isLossy: (token: string) => boolean = never,
): ScalarKind {
  // A column gives its values in the predicate's type, which the registry has checked to be the kind's.
  const token = (value: Value): string => tokenOf(value.value as Representations[T]);
  return {
    name,
    type,
    version: 1,
    token,
    isLossy,
    update: ({ column }, changes, out) => update(token, changes, out, column.task),
  };
}

function sorted<T extends ValueType>(...definition: Parameters<typeof unsorted<T>>): ScalarKind {
  const kind = unsorted(...definition);
  return { ...kind, ordered: (index, descending) => ordered(kind, index, descending) };
}

function period(name: string, numberOf: (seconds: number) => number): ScalarKind {
  return sorted(name, 'datetime', ({ seconds }) => intToken(numberOf(seconds)), always);
}

function monthsSince1970(seconds: number): number {
  const date = new Date(seconds * 1000);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
}

/** For each type, the kind that serves the most functions comes first. */
export const SCALAR_KINDS: readonly ScalarKind[] = [
  sorted('exact', 'string', exactToken, (token) => token.length === MAX_EXACT_LENGTH),
  unsorted('hash', 'string', hashToken, isHashed),
  unsorted('sha256', 'string', hashToken, isHashed),
  sorted('int', 'int', intToken),
  sorted('float', 'float', floatToken),
  sorted('bigfloat', 'bigfloat', bigFloatToken),
  unsorted('bool', 'bool', (bool) => (bool ? '1' : '0')),
  period('day', (seconds) => Math.floor(seconds / 86_400)),
  period('hour', (seconds) => Math.floor(seconds / 3600)),
  period('month', monthsSince1970),
  period('year', (seconds) => new Date(seconds * 1000).getUTCFullYear()),
];

/** The column's best scalar index, which is a sortable one if it has any. */
export function scalarIndexOf(column: Column): ScalarIndex | undefined {
  for (const kind of SCALAR_KINDS) {
    const index = kind.type === column.predicate.type ? column.index(kind.name) : undefined;
    if (index) return index as ScalarIndex;
  }
  return undefined;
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
    else replaceKeys(out, uid, new Set(before.map(token)), new Set(after.map(token)));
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

async function* ordered(kind: ScalarKind, index: Index, descending: boolean): AsyncGenerator<OrderedGroup> {
  // A long list spans slices, so a group is complete only once the next token shows.
  let token = '';
  let chunks: Uids[] = [];
  for await (const { segment, from, to, firstKey, endKey } of index.run<string>().scan({}, descending)) {
    for (let i = firstKey; i < endKey; i++) {
      const at = descending ? firstKey + endKey - 1 - i : i;
      if (chunks.length && segment.keys[at] !== token) {
        yield { uids: unionAll(chunks), tied: !kind.isLossy(token) };
        chunks = [];
      }
      token = segment.keys[at];
      chunks.push(segment.uids.subarray(Math.max(from, segment.starts[at]), Math.min(to, segment.starts[at + 1])));
    }
  }
  if (chunks.length) yield { uids: unionAll(chunks), tied: !kind.isLossy(token) };
}
