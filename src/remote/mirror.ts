// A sync server mirrors its spaces in Dgraph. The schema there shows which types those are, and they are only for reading.

import type { Schema } from '../dql/schema-tree.js';
import { unsupported } from './unsupported.js';

/** Holds the name of a mirrored node's space. Every mirrored type lists it. */
export const SPACE_PREDICATE = 'sync.space';
/** No node has this type. It lists the mirrored predicates that are collated, for which Dgraph has no directive. */
export const COLLATED_TYPE = 'sync.collated';

function mirroredTypes({ types }: Schema) {
  return types.filter(({ fields }) => fields.includes(SPACE_PREDICATE));
}

/** Such a schema is the sync server's to declare. Its rules would span all spaces. */
export function hasMirroredType(wanted: Schema, stored: Schema): boolean {
  return mirroredTypes(stored).some((type) => wanted.types.some(({ name }) => name === type.name));
}

/** `names` are those of the types and predicates that a typed write changes. */
export function refuseMirrorWrite(stored: Schema, names: ReadonlySet<string>): void {
  const type = mirroredTypes(stored).find(({ name, fields }) => [name, ...fields].some((each) => names.has(each)));
  if (type) throw unsupported(`a write to ${type.name}, which a sync server mirrors`, 'Write through server.space().');
}
