// Whether a value survives a change of its predicate's type.

import { isText, sameValue } from './compare.js';
import { tryConvert } from './convert.js';
import type { Value, ValueType } from './value.js';

export function convertsLosslessly(value: Value, type: ValueType): boolean {
  const converted = tryConvert(value, type);
  // A date or a shape that was stored as text means the same however it is spelt.
  if (converted && isText(value) && type !== 'int' && type !== 'float') return textPreservesMeaning(value.value, type);
  const back = converted && tryConvert(converted, value.type);
  return back !== undefined && sameValue(back, value);
}

/** The text must convert to the type. A number may be spelt in any way, but a leading zero makes it an identifier. */
function textPreservesMeaning(text: string, type: ValueType): boolean {
  if (type === 'float' && /^[+-]?\d+$/.test(text) && !Number.isSafeInteger(+text)) return false;
  return type === 'int' || type === 'float' || type === 'bigfloat' ? !/^[+-]?0\d/.test(text) : type !== 'password';
}

/** Like `convertsLosslessly` for a value that is known to convert, except that 1.50 and 1.5 count as the same. */
export function preservesMeaning(value: Value, type: ValueType): boolean {
  return isText(value)
    ? textPreservesMeaning(value.value, type)
    : type === 'string' || type === 'default' || convertsLosslessly(value, type);
}
