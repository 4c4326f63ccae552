import { parseFloat64, parseInt64 } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';

/** One entry whose value is plain. NumPy wraps its numbers, as in `np.float64(0.5)`. */
const ENTRY = /\s*(['"])([^'"\\]*)\1\s*:\s*(?:'([^'\\]*)'|"([^"\\]*)"|(?:np\.\w+\()?([\w.+-]+)\)?)\s*(?:,|$)/y;

/** Reads the attributes that NetworkX writes after an edge: `{'weight': 3}`. Undefined for any other text. */
export function readPythonDictionary(text: string): Map<string, Value> | undefined {
  if (!text.startsWith('{') || !text.endsWith('}')) return undefined;
  const body = text.slice(1, -1).trim();
  const entries = new Map<string, Value>();
  for (ENTRY.lastIndex = 0; ENTRY.lastIndex < body.length;) {
    const entry = ENTRY.exec(body);
    if (!entry) return undefined;
    const [, , key, single, double, word] = entry;
    if (word !== 'None') entries.set(key, word ? valueOfWord(word) : { type: 'string', value: single ?? double });
  }
  return entries;
}

function valueOfWord(word: string): Value {
  if (/^(?:true|false)$/i.test(word)) return { type: 'bool', value: word.length === 4 };
  const [int, float] = [parseInt64(word), parseFloat64(word)];
  if (int !== undefined) return { type: 'int', value: int };
  return float === undefined ? { type: 'string', value: word } : { type: 'float', value: float };
}
