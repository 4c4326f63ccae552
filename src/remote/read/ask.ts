import type { Data } from '../../contract/service.js';
import { lowerQuery } from '../../dql/lower.js';
import type { Block, DataQuery } from '../../dql/tree.js';
import { variableRefsOf } from '../../dql/variable-refs.js';
import { withoutRemovedNodes } from '../mirror.js';
import type { ServerView } from '../view.js';
import { usingAllVariables } from './adapt-query.js';

/** Answers some blocks of a typed query. Of `others`, it sends those whose variables are needed. */
export async function ask(view: ServerView, wanted: readonly Block[], others: readonly Block[] = []): Promise<Data> {
  const definers = new Map(others.flatMap((block) => variableRefsOf(block).defines.map((name) => [name, block])));
  for (const block of wanted) for (const name of variableRefsOf(block).defines) definers.delete(name);
  const blocks = new Set(wanted);
  for (const block of blocks) for (const name of variableRefsOf(block).uses) blocks.add(definers.get(name) ?? block);
  const query = lowerQuery<DataQuery>({ kind: 'query', blocks: [...blocks] });
  return view.read(usingAllVariables(withoutRemovedNodes(query, await view.schema())));
}
