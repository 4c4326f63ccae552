// The nodes that a block reads without having reached them along an edge.

import { GraphError } from '../base/errors.js';
import { signatureOf } from '../dql/signatures.js';
import type { Block, Call } from '../dql/tree.js';
import { variableRefsOf } from '../dql/variable-refs.js';
import { callsAt, fieldsUnder } from '../dql/walk.js';

/** Go's spellings of a whole number. Inside `uid()`, a Dgraph server may read one as a uid rather than as a name. */
const NUMBER = /^(?:0b[01_]+|0o[0-7_]+|0x[\da-f_]+|\d[\d_]*)$/i;

export function forbidden(reason: string, cause?: unknown): GraphError {
  return new GraphError('forbidden', `The query is outside its scope: ${reason}.`, { cause });
}

/** Refuses a block that could find nodes in any other way. A block without a function only reads variables. */
export function startingNodes(block: Block): string[] {
  const { func, shortest, question, name } = block;
  // A question starts from variables, and then only follows edges. But it could follow one against its direction.
  for (const edge of question && question.kind !== 'reach' ? question.via : []) {
    if (edge.oneWay && edge.direction !== 'out') throw forbidden(`${edge.name} has no reverse() field to follow`);
  }
  if (func && func.name !== 'uid') {
    throw forbidden(`the block ${name} starts from ${func.name}(). Start from uid(…), and move that into a @filter`);
  }
  const ambiguous = variableRefsOf(block).defines.find((variable) => NUMBER.test(variable));
  if (ambiguous) throw forbidden(`the variable ${ambiguous} could be read as a uid. Start its name with a letter`);
  const roots = shortest ? [shortest.from, shortest.to] : (func?.args ?? []);
  const calls = [block, ...fieldsUnder(block)].flatMap(callsAt);
  return [...roots, ...calls.flatMap(nodesRead)].flatMap((argument) => ('uids' in argument && argument.uids) || []);
}

function nodesRead({ name, args }: Call): Call['args'] {
  // Even in a filter it ranks the whole store, so a series of queries could work out the vectors of others.
  if (name === 'similar_to') throw forbidden('similar_to() ranks the nodes of everybody. Filter by nearest() instead');
  if (!signatureOf(name)) throw forbidden(`${name}() is not known to keep to the nodes that it is given`);
  // As filters, these two only compare uids, and never add a node or read one.
  return name === 'uid' || name === 'uid_in' ? [] : args;
}
