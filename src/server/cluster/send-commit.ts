// Sends the statements of a commit, on condition that the space's head has not moved.

import type { Mutation, NodeTerm, Nquad } from '../../dql/mutation-tree.js';
import { printMutation } from '../../dql/print-nquads.js';
import type { Marker } from '../../remote/write/mutation.js';
import type { DgraphClient } from './dgraph-client.js';
import { statement } from './rows.js';

/** The condition of a commit: a query block that finds the head as it was, or that finds none. */
export interface HeadCondition {
  readonly block: string;
  readonly matches: 0 | 1;
}

/** Far inside Dgraph's default limit of a million, and soon answered. */
const MAX_STATEMENTS = 20_000;
const MAX_CHARACTERS = 16_000_000;

/** Resolves to false if the condition did not hold. A copy of the request can never apply as well. */
export async function sendCommit(client: DgraphClient, head: HeadCondition, mutation: Mutation): Promise<boolean> {
  const [first, ...others] = partsOf(mutation);
  const upsert = (part: Mutation) =>
    `upsert { query { head as found${head.block} { uid } } mutation @if(eq(len(head), ${head.matches})) ${printMutation(part)} }`;
  const holds = (answer: unknown) => (answer as { found: unknown[] }).found.length === head.matches;
  if (!others.length) return holds(await client.commitNow(upsert(first)));

  const transaction = client.transaction();
  const uids = new Map<string, string>();
  try {
    for (const part of [first, ...others]) {
      const body = (marker?: Marker) => {
        const text = part === first ? upsert(part) : printMutation(continued(part, uids, marker));
        return { type: 'application/rdf', text } as const;
      };
      const reply = await transaction.mutate(body, undefined);
      if (part === first && !holds(reply.queries)) return false;
      for (const [name, uid] of Object.entries(reply.uids ?? {})) uids.set(name, uid);
    }
    await transaction.commit(() => {});
    return true;
  } finally {
    await transaction.abort();
  }
}

/** Splits a mutation into requests. The deletes come first, as they do within one. */
export function partsOf(mutation: Mutation): Mutation[] {
  const parts = [{ delete: [] as Nquad[], set: [] as Nquad[] }];
  let [statements, characters] = [0, 0];
  for (const section of ['delete', 'set'] as const) {
    for (const nquad of mutation[section]) {
      if (statements >= MAX_STATEMENTS || characters >= MAX_CHARACTERS) {
        parts.push({ delete: [], set: [] });
        [statements, characters] = [0, 0];
      }
      parts[parts.length - 1][section].push(nquad);
      statements++;
      if (nquad.object.kind === 'literal') characters += nquad.object.text.length;
    }
  }
  return parts;
}

/** A later request of a transaction names by uid the nodes that earlier ones made. */
function continued(part: Mutation, uids: ReadonlyMap<string, string>, marker: Marker | undefined): Mutation {
  const named = <Term extends Nquad['object']>(term: Term): Term | NodeTerm => {
    const uid = term.kind === 'blank' ? uids.get(term.name) : undefined;
    return uid ? { kind: 'iri', name: uid } : term;
  };
  const set = part.set.map((nquad) => ({ ...nquad, subject: named(nquad.subject), object: named(nquad.object) }));
  if (marker) set.push(statement({ kind: 'blank', name: marker.name }, 'dgraph.type', marker.type));
  return { delete: part.delete, set };
}
