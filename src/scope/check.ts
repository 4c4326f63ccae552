// Scoped access. A query sees only the nodes that it starts from and those that it reaches along edges, and a variable
// holds only nodes that its block has seen. So it is enough to permit every node that a query names as a start.

import { GraphError } from '../base/errors.js';
import { DEFAULT_LIMITS, MAX_DEPTH, type Limits } from '../base/limits.js';
import type { Data, Scope } from '../contract/service.js';
import { canonicalUid } from '../dql/canonical.js';
import { lowerQuery } from '../dql/lower.js';
import type { Query } from '../dql/tree.js';
import { validateQuery } from '../dql/validate.js';
import { checkVariables } from '../dql/variables.js';
import { fieldsUnder } from '../dql/walk.js';
import { checkProof } from './proof.js';
import { forbidden, startingNodes } from './starts.js';

/** Whoever runs the query applies the limits in force. These only keep the check itself safe. */
const LIMITS: Limits = { ...DEFAULT_LIMITS, depth: MAX_DEPTH };

/**
 * Resolves if the query reads only what can be reached from `scope.identity`, and rejects with `forbidden` otherwise.
 * `run` answers a proof, and should read the same snapshot as the query will.
 */
export async function checkScope(query: Query, scope: Scope, run: (proof: Query) => Promise<Data>): Promise<void> {
  const checked = await permittedQuery(query, scope, run);
  // Whoever runs the query knows nothing of the scope, and would score by how common each word is among everybody.
  const fields = checked.kind === 'query' ? checked.blocks.flatMap((block) => fieldsUnder(block)) : [];
  if (fields.some((field) => 'func' in field)) throw forbidden('only a scoped handle can search an edge');
}

/** As `checkScope`, but resolves to the copy that was checked. Nobody else holds it, so it is the one to run. */
export async function permittedQuery(query: Query, scope: Scope, run: (proof: Query) => Promise<Data>): Promise<Query> {
  const identity = typeof scope?.identity === 'string' ? canonicalUid(scope.identity) : undefined;
  if (!identity || identity === '0x0') {
    throw new GraphError('invalid-argument', 'The identity of a scope must be a uid such as "0x2a".');
  }
  const checked = validateQuery(query, LIMITS);
  if (checked.kind === 'schema') throw forbidden('it cannot read the schema');
  // The DQL spelling of a typed query has the same answer, and shows every node that the query starts from.
  const others = new Set(lowerQuery(checked).blocks.flatMap(startingNodes));
  others.delete(identity);
  checkVariables(checked);

  const proofs = new Map(Object.entries(scope.proofs ?? {}).map(([uid, proof]) => [canonicalUid(uid), proof]));
  for (const uid of others) {
    const proof = proofs.get(uid);
    if (proof === undefined) {
      throw forbidden(`${uid} is not the identity. Start from uid(${identity}), or give a proof for ${uid}`);
    }
    await checkProof(proof, { from: identity, to: uid, limits: LIMITS, run });
  }
  return checked;
}
