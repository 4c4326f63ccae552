// The deletes that remove nodes. Dgraph's own `S * *` keeps incoming edges, and every predicate that no type lists.

import type { Data, Uid } from '../../contract/service.js';
import { amongUids, call, inVariables } from '../../dql/calls.js';
import type { Nquad } from '../../dql/mutation-tree.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { Block } from '../../dql/tree.js';
import { nodesIn, uidsIn } from '../read/answers.js';
import type { ServerView } from '../view.js';

/** Deletes one edge, or all that a node has in a predicate. */
export interface Removal extends Nquad {
  readonly subject: { readonly kind: 'iri'; readonly name: Uid };
  readonly object: { readonly kind: 'star' } | { readonly kind: 'iri'; readonly name: Uid };
}

/** A block that finds the edges of one predicate into the nodes, from either end. */
interface Incoming {
  readonly predicate: string;
  readonly reverse: true | undefined;
  readonly block: Block;
}

const UID = { kind: 'uid' } as const;
const REMOVED = inVariables('removed');

/** Reads what the nodes have and what leads to them, so there is one delete for each fact or so. */
export async function removalsOf(view: ServerView, uids: readonly Uid[]): Promise<Removal[]> {
  if (!uids.length) return [];
  const schema = await view.schema(true);
  const predicates = schema.predicates.filter(({ name }) => name === 'dgraph.type' || !name.startsWith('dgraph.'));
  const incoming = predicates.flatMap(({ name: predicate, type, reverse }, i): Incoming[] => {
    if (type !== 'uid') return [];
    const edge = { kind: 'predicate', predicate, alias: 'ends', fields: [UID] } as const;
    if (reverse)
      return [{ predicate, reverse, block: { name: `in${i}`, func: REMOVED, fields: [UID, { ...edge, reverse }] } }];
    const roots = [call('has', { kind: 'predicate', predicate }), ...view.written.rootsFor(predicate, schema)];
    const fields = [UID, { ...edge, filter: REMOVED }];
    return roots.map((func, j) => ({
      predicate,
      reverse,
      block: { name: `in${i}_${j}`, func, cascade: true, fields },
    }));
  });
  const types = { kind: 'predicate', predicate: 'dgraph.type', alias: 'types' } as const;
  const blocks: Block[] = [
    { name: 'nodes', as: 'removed', func: amongUids(uids), fields: [UID, types] },
    ...predicates.map(holdersBlock),
    ...incoming.map(({ block }) => block),
  ];
  const data = await view.read({ kind: 'query', blocks });

  // The fields of a node's types are deleted even if it lacks them, so that a concurrent update of one conflicts.
  const fieldsByType = new Map(schema.types.map(({ name, fields }) => [name, new Set(fields)]));
  const isOfItsType = (node: Data, name: string) =>
    ([node.types ?? []].flat() as string[]).some((type) => fieldsByType.get(type)?.has(name));
  const removals: Removal[] = [];
  for (const [i, { name, lang }] of predicates.entries()) {
    const holders = new Set(uidsIn(data[`has${i}`]));
    for (const node of nodesIn(data.nodes)) {
      // `has` does not see tagged values.
      if (lang || holders.has(node.uid as Uid) || isOfItsType(node, name))
        removals.push(removal(node.uid as Uid, name));
    }
  }
  const removed = new Set(uids);
  for (const { predicate, reverse, block } of incoming) {
    for (const node of nodesIn(data[block.name])) {
      for (const end of uidsIn(node.ends)) {
        const [source, target] = reverse ? [end, node.uid as Uid] : [node.uid as Uid, end];
        if (!removed.has(source)) removals.push(removal(source, predicate, target));
      }
    }
  }
  return removals;
}

function holdersBlock({ name: predicate }: PredicateSchema, position: number): Block {
  return {
    name: `has${position}`,
    func: REMOVED,
    filter: call('has', { kind: 'predicate', predicate }),
    fields: [UID],
  };
}

function removal(subject: Uid, predicate: string, target?: Uid): Removal {
  const object = target ? ({ kind: 'iri', name: target } as const) : ({ kind: 'star' } as const);
  return { subject: { kind: 'iri', name: subject }, predicate, object, line: 0 };
}

export function removalAsJson({ subject, predicate, object }: Removal): object {
  return { uid: subject.name, [predicate]: object.kind === 'star' ? null : { uid: object.name } };
}
