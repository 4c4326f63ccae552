// With access control, Dgraph drops every condition and field whose predicate the user may not read, without a word.

import type { ServerSchema } from '../schema-cache.js';
import type { ServerView } from '../view.js';
import { unsupported } from '../unsupported.js';

/** The server's schema, after a check that the user may read all the predicates in some part of a tree. */
export async function schemaFor(view: ServerView, tree: unknown, { isFresh = false } = {}): Promise<ServerSchema> {
  const schema = await view.schema(isFresh);
  const unlisted = [...predicatesIn(tree, new Set())].find((name) => !schema.predicate(name));
  if (unlisted === undefined) return schema;
  if (!isFresh) return schemaFor(view, tree, { isFresh: true });
  if (!schema.hasAcl) return schema;
  throw unsupported(`reading ${unlisted} for this user: it would leave it out`, 'Declare it, and grant READ on it.');
}

function predicatesIn(node: unknown, names: Set<string>): Set<string> {
  if (typeof node !== 'object' || !node || ArrayBuffer.isView(node)) return names;
  const { kind, name, type, predicate, through } = node as Record<string, unknown>;
  if (typeof predicate === 'string' && kind !== 'facet' && !through) names.add(predicate);
  if (typeof type === 'string' || (kind === 'call' && name === 'type')) names.add('dgraph.type');
  for (const [key, member] of Object.entries(node)) if (key !== 'facetFilter') predicatesIn(member, names);
  return names;
}
