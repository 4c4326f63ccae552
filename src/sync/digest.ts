import { ByteWriter } from '../base/bytes.js';
import type { SyncValue } from '../contract/sync-data.js';
import { checksum } from '../storage/checksum.js';
import { nodeId } from './node-keys.js';

/** Each seed gives 32 bits. A digest only has to tell one honest value from another, so 64 are plenty. */
const SEEDS = [1, 2];

/** What a change says that its author `saw`: a short digest of the value, or `''` if there was none. */
export function digestOf(value: SyncValue | undefined): string {
  if (value === undefined) return '';
  const out = new ByteWriter();
  out.utf8(typeof value === 'string' ? value : nodeId(value));
  return SEEDS.map((seed) => checksum(out.bytes, out.length, seed).toString(36).padStart(7, '0')).join('');
}
