// A query's `$variables`, called parameters here to tell them from the variables that blocks define.

import { isDate, isFloat32Array, isFloat64Array, isMap } from '../base/built-ins.js';
import { GraphError } from '../base/errors.js';
import { alternatives, excerpt } from '../base/wording.js';
import { blame } from './blame.js';
import { canonicalInt, isDecimal, isVector } from './canonical.js';
import { VectorLiteral } from './vector-literal.js';

export const PARAMETER_TYPES = ['int', 'float', 'bool', 'string', 'float32vector'] as const;
type ParameterType = (typeof PARAMETER_TYPES)[number];

type VariableValue = string | number | bigint | boolean | Date;
type Coordinates = readonly (number | Coordinates)[];
type VariableShape = Coordinates | { readonly type: string; readonly coordinates: Coordinates };

/** Values for a query's `$variables`, under keys that include the `$`. One that is null or undefined is not given. */
export type Variables = Readonly<
  Record<
    string,
    VariableValue | readonly VariableValue[] | Float32Array | Float64Array | VariableShape | null | undefined
  >
>;

/** A value as text, or as several texts if it was an array; undefined if it was not given. */
export type BoundText = string | readonly string[] | undefined;

export type Binding = BoundText | VectorLiteral;

/** The value of each parameter, by slot. */
export type Bindings = readonly Binding[];

export interface Parameter {
  readonly name: string;
  /** The parameter's position among the bound values. */
  readonly slot: number;
  /** Where the text first names the parameter. */
  readonly at: number;
  /** Absent until the parameter is declared. */
  type?: ParameterType;
  /** Set by `@recurse`, whose variables Dgraph takes undeclared in a query that starts with a brace. */
  impliedType?: ParameterType;
  required?: true;
  fallback?: Binding;
}

const TRUE = /^(?:1|t|T|true|True|TRUE)$/;
const FALSE = /^(?:0|f|F|false|False|FALSE)$/;

const EXPECTED: Record<ParameterType, string> = {
  int: 'an int (a bigint or text beyond 2^53)',
  float: 'a finite float',
  bool: 'true or false',
  string: 'text, a number, a boolean, a Date or an array',
  float32vector: 'a vector of finite numbers, such as [0.5, -2]',
};

export function parseBool(text: string): boolean | undefined {
  return TRUE.test(text) || (FALSE.test(text) ? false : undefined);
}

/** Vectors become text unless the caller `keepsVectors`. */
export function bindParameters(
  parameters: ReadonlyMap<string, Parameter>,
  given: Variables | undefined,
  keepsVectors = false,
): Bindings {
  const values: Binding[] = [];
  if (given !== undefined && given !== null) {
    if (typeof given !== 'object' || Array.isArray(given) || isMap(given)) {
      throw new GraphError('invalid-argument', 'Variables must be a plain object, such as { $name: "Ada" }.');
    }
    for (const name of Object.keys(given)) {
      const value = given[name];
      if (value === undefined) continue;
      const parameter = parameters.get(name);
      if (!parameter) throw undeclared(name, [...parameters.keys()]);
      const bound = bindValue(parameter, value);
      values[parameter.slot] = keepsVectors ? bound : asText(bound);
    }
  }
  for (const { name, slot, at, required, fallback } of parameters.values()) {
    values[slot] ??= fallback;
    if (required && values[slot] === undefined) {
      const message = `The variable ${name} is required. Pass it as { ${name}: … }.`;
      throw blame(new GraphError('invalid-query', message), { at });
    }
  }
  return values;
}

export function asText(bound: Binding): BoundText {
  return bound instanceof VectorLiteral ? bound.value : bound;
}

/** Checks a value against the declared type. Empty text is a value only for a string. */
export function bindValue({ name, at, type = 'string' }: Parameter, value: unknown): Binding {
  if (value === null || (value === '' && type !== 'string')) return undefined;
  const bound = typeof value === 'object' ? objectText(type, value) : scalarText(type, value);
  if (bound !== undefined) return bound;
  const found = typeof value === 'string' ? excerpt(value) : typeof value === 'number' ? value : `this ${typeof value}`;
  throw blame(new GraphError('invalid-query', `The variable ${name} takes ${EXPECTED[type]}, not ${found}.`), { at });
}

function scalarText(type: ParameterType, value: unknown): string | undefined {
  if (typeof value === 'string') return isValidText(type, value) ? value : undefined;
  if (typeof value === 'number') {
    if (type === 'int') return Number.isSafeInteger(value) ? String(value) : undefined;
    return Number.isFinite(value) ? scalarText(type, String(value)) : undefined;
  }
  if (typeof value === 'bigint' || typeof value === 'boolean') return scalarText(type, String(value));
  return isDate(value) && !Number.isNaN(value.getTime()) ? scalarText(type, value.toISOString()) : undefined;
}

function isValidText(type: ParameterType, text: string): boolean {
  if (type === 'string') return true;
  if (type === 'int') return canonicalInt(text) !== undefined;
  if (type === 'float') return isDecimal(text);
  return type === 'bool' ? parseBool(text) !== undefined : isVector(text);
}

function objectText(type: ParameterType, value: object): Binding {
  if (isFloat32Array(value) || isFloat64Array(value)) {
    return type === 'float32vector' || type === 'string' ? finiteVector(value) : undefined;
  }
  if (isDate(value)) return scalarText(type, value);
  if (Array.isArray(value)) {
    if (type === 'float32vector') return finiteVector(value as number[]);
    const texts = Array.from(value, (element) => scalarText(type, element));
    if (texts.every((text) => text !== undefined)) return texts;
    if (!Array.isArray(value[0])) return undefined;
  } else if (!('coordinates' in value)) return undefined;
  return type === 'string' ? shapeText(value) : undefined;
}

function finiteVector(numbers: VectorLiteral['numbers']): VectorLiteral | undefined {
  for (let i = 0; i < numbers.length; i++) if (!Number.isFinite(numbers[i])) return undefined;
  return new VectorLiteral(numbers);
}

/** Handles a value that is nested coordinates or GeoJSON. */
function shapeText(shape: object): string | undefined {
  try {
    return JSON.stringify(shape);
  } catch {
    return undefined;
  }
}

function undeclared(name: string, declared: string[]): GraphError {
  const advice = !name.startsWith('$')
    ? `Keys include the "$", as in { $${name}: … }.`
    : declared.length
      ? `Use ${alternatives(declared)}.`
      : `Declare it, as in: query q(${name}: string) { … }`;
  return new GraphError('invalid-query', `The query declares no variable ${excerpt(name)}. ${advice}`);
}
