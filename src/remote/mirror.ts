// A sync server mirrors its spaces in Dgraph. The schema there shows which types those are, and they are only for reading.

import { and, call } from '../dql/calls.js';
import type { Schema } from '../dql/schema-tree.js';
import type { Block, DataQuery, Field, Filter } from '../dql/tree.js';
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

/**
 * After a crash, Dgraph's index of types may still list a node that was removed just before. In a mirror, each test of a type
 * therefore asks for the node's space as well. The query has to be lowered.
 */
export function withoutRemovedNodes(query: DataQuery, stored: Schema): DataQuery {
  const names = mirroredTypes(stored).map(({ name }) => name);
  if (!names.length) return query;
  const hasSpace = call('has', { kind: 'predicate', predicate: SPACE_PREDICATE });
  const testsType = (test: Filter | undefined) =>
    test?.kind === 'call' &&
    test.name === 'type' &&
    test.args.some((arg) => 'value' in arg && names.includes(arg.value));
  const guarded = (filter: Filter): Filter => {
    if (filter.kind === 'not') return { kind: 'not', operand: guarded(filter.operand) };
    if (filter.kind === 'and') return and(filter.operands.map(guarded)) ?? filter;
    if (filter.kind === 'or') return { kind: 'or', operands: filter.operands.map(guarded) };
    return testsType(filter) ? { kind: 'and', operands: [filter, hasSpace] } : filter;
  };
  const visit = <Node extends Block | Field>(node: Node): Node => {
    const { func, filter: given, fields } = node as Block;
    const filter = and([given && guarded(given), testsType(func) ? hasSpace : undefined]);
    return { ...node, ...(filter && { filter }), ...(fields && { fields: fields.map(visit) }) };
  };
  return { ...query, blocks: query.blocks.map(visit) };
}

/** `names` are those of the types and predicates that a typed write changes. */
export function refuseMirrorWrite(stored: Schema, names: ReadonlySet<string>): void {
  const type = mirroredTypes(stored).find(({ name, fields }) => [name, ...fields].some((each) => names.has(each)));
  if (type) throw unsupported(`a write to ${type.name}, which a sync server mirrors`, 'Write through server.space().');
}
