// The values of a typed write, checked as the engine checks them, and refused by name where Dgraph would change them.

import { GraphError, inField, reworded } from '../../base/errors.js';
import type { OperationValue } from '../../contract/operations.js';
import type { NquadFacet, ObjectTerm } from '../../dql/mutation-tree.js';
import type { PredicateSchema, ScalarType } from '../../dql/schema-tree.js';
import { unindexableShape } from '../../values/geo/dgraph-shapes.js';
import { toScientific } from '../../values/bigfloat.js';
import { convert, toText } from '../../values/convert.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { fromJs, fromMilliseconds } from '../../values/input.js';
import { hasPasswordLength } from '../../values/password.js';
import type { Value } from '../../values/value.js';
import { facetValueOf } from '../read/answers.js';
import { unsupported } from '../unsupported.js';

/** The decimal digits that Dgraph's 200 bits always keep. */
const MAX_BIGFLOAT_DIGITS = 59;
const LONE_SURROGATE = /\p{Cs}/u;

/** Bytes become base64, and a password stays text for the server to hash. */
export function operandOf(predicate: string, type: ScalarType, input: OperationValue): Value {
  try {
    if (type === 'datetime') return fromMilliseconds(input as number);
    if (type === 'geo') return { type, value: parseGeometry(input) };
    const value = fromJs(input) as Value;
    if (type === 'binary') return { type: 'string', value: toText(value) };
    if (type === 'password' && hasPasswordLength(input as string)) return value;
    return convert(value, type);
  } catch (error) {
    throw inField(error, predicate, input);
  }
}

/** A value as the object of a statement. `declared` is absent for a predicate that the server has yet to infer. */
export function literalOf(predicate: string, value: Value, declared: PredicateSchema | undefined): ObjectTerm {
  const problem = problemOnDgraph(value, declared);
  if (problem) throw refusalOfValue(predicate, problem);
  const text = value.type === 'geo' ? JSON.stringify(value.value) : toText(value);
  // Without a datatype, the server reads the text as the predicate's own type. But it would read `_STAR_ALL` as a star.
  const isTyped = !declared || value.type === 'string' || value.type === 'geo';
  return { kind: 'literal', text, type: isTyped ? value.type : 'default' };
}

export function nquadFacet(predicate: string, key: string, input: unknown): NquadFacet {
  const value = facetValueOf(input);
  const problem = problemOnDgraph(value, undefined);
  if (problem) throw refusalOfValue(predicate, `${problem} as the facet ${key}`);
  // Only a point or an exponent makes it a float.
  const text = value.type === 'float' ? value.value.toExponential() : toText(value);
  return { key, text, type: value.type as NquadFacet['type'] };
}

export function refusalOfValue(field: string, what: string, cause?: unknown): GraphError {
  const error = unsupported(`${what} in ${field}`, 'Nothing was written.');
  return reworded(error, error.message, { field, cause });
}

/** What Dgraph would refuse or change about a value. */
export function problemOnDgraph({ type, value }: Value, declared: PredicateSchema | undefined): string | undefined {
  if (type === 'string' && LONE_SURROGATE.test(value)) return 'text with half of a surrogate pair';
  if (type === 'float' && !Number.isFinite(value)) return 'a float that is not finite';
  if (type === 'bigfloat' && toScientific(value).digits.length > MAX_BIGFLOAT_DIGITS) {
    return `a bigfloat of more than ${MAX_BIGFLOAT_DIGITS} digits`;
  }
  return type === 'geo' && declared?.indexes?.length ? unindexableShape(value) : undefined;
}
