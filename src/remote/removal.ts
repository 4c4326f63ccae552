// `remove` as an upsert. Dgraph's own `S * *` keeps incoming edges, and every predicate that no type lists.

import { GraphError } from '../base/errors.js';
import { call } from '../dql/calls.js';
import { canonicalUid } from '../dql/canonical.js';
import type { Nquad, ObjectTerm } from '../dql/mutation-tree.js';
import type { PredicateSchema, Schema } from '../dql/schema-tree.js';
import type { Block } from '../dql/tree.js';

/** A delete whose subject, and whose object unless it is a star, are variables. */
export interface Removal extends Nquad {
  readonly object: Extract<ObjectTerm, { kind: 'star' | 'variable' }>;
}

export class Removals {
  /** To add to the query of the request. */
  readonly blocks: Block[] = [];
  private readonly prefix = `removed_${Math.random().toString(36).slice(2)}_`;
  private readonly predicates: readonly PredicateSchema[];

  constructor({ predicates }: Schema) {
    this.predicates = predicates.filter(({ name }) => name === 'dgraph.type' || !name.startsWith('dgraph.'));
  }

  /** The deletes that remove these nodes, each a uid or `uid(variable)`. */
  of(nodes: readonly unknown[]): Removal[] {
    if (!nodes.length) return [];
    const uids: string[] = [];
    const variables: string[] = [];
    for (const node of nodes) {
      const text = typeof node === 'string' ? node : '';
      const variable = /^uid\(\s*([\w.-]+)\s*\)$/.exec(text)?.[1];
      if (variable) variables.push(variable);
      else uids.push(canonicalUid(text) ?? notANode());
    }
    if (uids.length)
      variables.push(this.define((as) => ({ name: 'var', as, func: call('uid', { kind: 'uids', uids }) })));
    return variables.flatMap((variable) => this.predicates.flatMap((predicate) => this.deletes(variable, predicate)));
  }

  private deletes(name: string, { name: predicate, type, reverse }: PredicateSchema): Removal[] {
    const removed = { kind: 'variable', name } as const;
    const outgoing: Removal = { subject: removed, predicate, object: { kind: 'star' }, line: 0 };
    if (type !== 'uid') return [outgoing];
    const targets = { kind: 'uids', variables: [name] } as const;
    const edge = { kind: 'predicate', predicate } as const;
    const sources = this.define((as) =>
      reverse
        ? { name: 'var', func: call('uid', targets), fields: [{ ...edge, reverse, as }] }
        : { name: 'var', as, func: call('has', edge), filter: call('uid_in', edge, targets) },
    );
    return [outgoing, { subject: { kind: 'variable', name: sources }, predicate, object: removed, line: 0 }];
  }

  private define(block: (variable: string) => Block): string {
    const variable = this.prefix + this.blocks.length;
    this.blocks.push(block(variable));
    return variable;
  }
}

export function removalAsJson({ subject, predicate, object }: Removal): object {
  return { uid: `uid(${subject.name})`, [predicate]: object.kind === 'star' ? null : { uid: `uid(${object.name})` } };
}

function notANode(): never {
  throw new GraphError('invalid-mutation', 'remove takes uids such as "0x2a", or "uid(variable)".');
}
