import { GraphError, inField, withLocation } from '../base/errors.js';
import type { NodeTerm, Nquad } from '../dql/mutation-tree.js';
import { fromLiteral } from '../values/convert.js';
import type { Facets, Value } from '../values/value.js';
import type { Edits } from './edits.js';
import type { NodeResolver } from './node-resolver.js';

/** Adds one statement to the sets or the deletes. */
export function addNquad(edits: Edits, nquad: Nquad, nodes: NodeResolver, deleting: boolean): void {
  try {
    const { subject } = nquad;
    if (subject.kind !== 'variable') addFor(nodeOf(subject, nodes, deleting), edits, nquad, nodes, deleting);
    else for (const uid of nodes.inVariable(subject.name, deleting)) addFor(uid, edits, nquad, nodes, deleting);
  } catch (error) {
    const { predicate, object, line } = nquad;
    const value = object.kind === 'literal' && object.type !== 'password' ? object.text : undefined;
    throw withLocation(inField(error, predicate, value), `Line ${line}`, { line });
  }
}

function addFor(subject: number, edits: Edits, nquad: Nquad, nodes: NodeResolver, deleting: boolean): void {
  const { predicate, object, lang, line } = nquad;
  if (object.kind === 'star' || predicate === '*') {
    if (!deleting) throw new GraphError('invalid-mutation', 'A star can only stand in a delete.');
    if (object.kind !== 'star')
      throw new GraphError('invalid-mutation', 'A star as the predicate needs one as the object.');
    if (predicate === '*') edits.cleared.push(subject);
    else edits.of(predicate).delete(subject, undefined, lang, line);
    return;
  }
  const own = edits.of(predicate);
  const add = (value: Value | number) => {
    if (typeof value === 'number') own.list = true;
    if (deleting) own.delete(subject, value, lang, line);
    else own.set(subject, value, lang, facetsOf(nquad), line);
  };
  if (object.kind === 'literal') add(fromLiteral(object.text, object.type));
  else if (object.kind === 'variable') {
    for (const value of nodes.inVariable(object.name, deleting)) add(value);
  } else if (object.kind === 'val') {
    const value = nodes.value(object.name, subject, deleting);
    if (value) add(value);
  } else add(nodeOf(object, nodes, deleting));
}

function nodeOf({ kind, name }: NodeTerm, nodes: NodeResolver, deleting: boolean): number {
  return kind === 'blank' ? nodes.blank(name) : nodes.named(name, deleting);
}

export function facetsOf({ facets }: Nquad): Facets | undefined {
  return facets && sortedFacets(facets.map(({ key, text, type }) => [key, fromLiteral(text, type)]));
}

export function sortedFacets(facets: [string, Value][]): Facets | undefined {
  return facets.length ? facets.sort(([a], [b]) => (a < b ? -1 : 1)) : undefined;
}
