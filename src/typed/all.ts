// `$all`: several queries as one. Their blocks stand side by side, each under names that start with its query's prefix.

import type { Data } from '../contract/service.js';
import type { Block } from '../dql/tree.js';
import { BuiltQuery } from './built-query.js';
import { expected, objectOf } from './input.js';
import { intentTreeOf, isTypedQuery, resultKeysOf, type TypedQuery } from './protocol.js';
import { QueryBuilder } from './query-builder.js';

export function allQuery(queries: unknown): TypedQuery {
  const isList = Array.isArray(queries);
  const builder = new QueryBuilder();
  const readers = Object.entries(isList ? queries : objectOf(queries, '$all')).map(([key, query], i) => {
    if (!isTypedQuery(query)) return expected(`$all.${key}`, 'a typed query', query);
    // The key is in the prefix so that equal trees decode alike.
    const prefix = `q${i}_${isList ? '' : key.replace(/[^a-z\d]/gi, (mark) => `_${mark.charCodeAt(0)}`)}_`;
    for (const block of (intentTreeOf(query) ?? query.tree).blocks) builder.blocks.push(prefixed(block, prefix));
    Object.assign(builder.types, query.types);
    builder.resultKeys += resultKeysOf(query);
    return (data: Data) => {
      const own = Object.entries(data).filter(([name]) => name.startsWith(prefix));
      return [
        key,
        query.decode(Object.fromEntries(own.map(([name, output]) => [name.slice(prefix.length), output]))),
      ] as const;
    };
  });
  return new BuiltQuery(builder, [], (data) => {
    const results = readers.map((read) => read(data));
    return isList ? results.map(([, result]) => result) : Object.fromEntries(results);
  });
}

function prefixed(given: Block, prefix: string): Block {
  const block = withVariablesPrefixed(given, prefix) as Block;
  const { name, shortest } = block;
  if (shortest) return { ...block, shortest: { ...shortest, alias: prefix + (shortest.alias ?? '_path_') } };
  return name === 'var' ? block : { ...block, name: prefix + name };
}

/** Every node of a tree keeps the names of variables under one of these keys. */
const VARIABLE_KEYS = ['as', 'variable', 'variables'];

function withVariablesPrefixed(node: unknown, prefix: string, isVariable = false): unknown {
  if (typeof node === 'string') return isVariable ? prefix + node : node;
  if (typeof node !== 'object' || node === null || ArrayBuffer.isView(node)) return node;
  if (Array.isArray(node)) return node.map((item) => withVariablesPrefixed(item, prefix, isVariable));
  return Object.fromEntries(
    Object.entries(node).map(([key, member]) => [
      key,
      withVariablesPrefixed(member, prefix, VARIABLE_KEYS.includes(key)),
    ]),
  );
}
