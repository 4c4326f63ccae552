import { expect } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { parseQuery } from '../../../src/dql.js';

/** The GraphError that `run` throws. */
export function errorOf(run) {
  try {
    run();
  } catch (error) {
    expect(error).toBeInstanceOf(GraphError);
    return error;
  }
  throw new Error('Expected an error.');
}

export const blockOf = (text, vars?) => parseQuery(text, vars).blocks[0];
export const funcOf = (call) => blockOf(`{ q(func: ${call}) { uid } }`).func;
export const filterOf = (filter) => blockOf(`{ q(func: uid(1)) @filter(${filter}) { uid } }`).filter;
export const fieldsOf = (fields) => blockOf(`{ q(func: uid(1)) { ${fields} } }`).fields;

export const predicate = (name, more = {}) => ({ kind: 'predicate', predicate: name, ...more });
export const literal = (value) => ({ kind: 'literal', value });
export const call = (name, ...args) => ({ kind: 'call', name, args });
export const has = (name) => call('has', predicate(name));
