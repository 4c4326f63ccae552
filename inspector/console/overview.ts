// A query that shows data of which only the schema is known.

import { printQuery, type Block, type Call, type Field } from '../../src/dql.js';
import type { Predicate } from '../storage/use-catalogue.js';

const MAX_NODES = 100;
const MAX_COLUMNS = 200;

/**
 * Shows the nodes of `typeName`, or else those that have any of the predicates. It is built as a tree, so that
 * `printQuery` escapes whatever they are called.
 */
export function overviewOf(predicates: readonly Predicate[], typeName?: string): string | undefined {
  const readable = predicates.filter(({ type }) => type !== 'password' && type !== 'float32vector');
  const shown = readable.slice(0, MAX_COLUMNS);
  if (shown.length === 0) return undefined;

  const roots = shown.map((known, i): Block => ({ name: 'var', as: `n${i}`, func: has(known), first: MAX_NODES }));
  const nodes: Block = {
    name: 'nodes',
    func: { kind: 'call', name: 'uid', args: [{ kind: 'uids', variables: shown.map((_, i) => `n${i}`) }] },
    first: MAX_NODES,
    fields: [{ kind: 'uid' }, { kind: 'predicate', predicate: 'dgraph.type' }, ...shown.map(fieldOf)],
  };
  const ofType = typeName === undefined ? undefined : { ...nodes, func: isOfType(typeName) };
  const unreadable = predicates.filter((known) => !readable.includes(known));
  return [
    `# The first ${MAX_NODES} nodes at most.`,
    ...leftOut('Passwords and vectors', unreadable),
    ...leftOut(`Predicates after the first ${MAX_COLUMNS}`, readable.slice(MAX_COLUMNS)),
    printQuery({ kind: 'query', blocks: ofType ? [ofType] : [nodes, ...roots] }),
  ].join('\n');
}

export function has({ predicate, lang }: Predicate): Call {
  return { kind: 'call', name: 'has', args: [{ kind: 'predicate', predicate, ...(lang && { lang: '.' }) }] };
}

function isOfType(name: string): Call {
  return { kind: 'call', name: 'type', args: [{ kind: 'literal', value: name }] };
}

function fieldOf({ predicate, type, lang }: Predicate): Field {
  if (type === 'uid') return { kind: 'predicate', predicate, fields: [{ kind: 'uid' }] };
  return { kind: 'predicate', predicate, ...(lang && { langs: ['*'] }) };
}

function leftOut(what: string, predicates: readonly Predicate[]): string[] {
  const names = predicates.map(({ predicate }) => JSON.stringify(predicate));
  return names.length > 0 ? [`# ${what} are left out: ${names.join(', ')}.`] : [];
}
