import type { SyncChange, SyncValue } from '../../src/contract/sync-data.js';
import { formatCount, shorten } from '../format.js';

const MAX_LINES = 20;
const LONGEST_VALUE = 120;

/** A table's cell with a line for each change of a write. `changes` may be only the first of all `size`. */
export function Changes({ changes, size }: { changes: readonly SyncChange[]; size: number }) {
  const shown = changes.slice(0, MAX_LINES);
  return (
    <td className="changes">
      {shown.map((change, i) => (
        <code key={i}>
          <span className="tok-keyword">{change.op}</span> <span className="muted">{textOf(change)}</span>{' '}
          {detailsOf(change)}
        </code>
      ))}
      {size > shown.length && <span className="muted">and {formatCount(size - shown.length)} more</span>}
    </td>
  );
}

function textOf(value: SyncValue): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value, LONGEST_VALUE));
  return `${value.type}(${shorten(value.key, LONGEST_VALUE)})`;
}

function detailsOf(change: SyncChange): string {
  if (!('field' in change)) return '';
  const words = [change.lang ? `${change.field}@${change.lang}` : change.field];
  if ('value' in change) words.push(textOf(change.value));
  if (change.op === 'move') words.push(change.before ? `before ${textOf(change.before)}` : 'to the end');
  if ('facets' in change) {
    words.push(...Object.entries(change.facets ?? {}).map(([name, facet]) => `$${name}=${facet && textOf(facet[1])}`));
  }
  return words.join(' ');
}
