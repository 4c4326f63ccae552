// What one step of a pattern accepts. Unicode properties and letter case are left to the platform's RegExp, which
// cannot take long over a single character, and whose tables need no downloading.

/** The code points from the first to the second. */
type Range = readonly [number, number];

/** Ranges, or a property as JavaScript spells it, such as `Script=Greek`; or everything but those. */
export interface ClassItem {
  readonly accepts: readonly Range[] | string;
  readonly negated?: boolean;
}

export class CharacterSet {
  private native: RegExp | undefined;
  /** The copies of a repeated set are all asked about the same character in turn. */
  private lastCode = -1;
  private lastAnswer = false;

  /** As in RE2, case is folded before any negation. */
  constructor(
    private readonly items: readonly ClassItem[],
    private readonly ignoreCase: boolean,
    private readonly negated = false,
  ) {}

  has(code: number): boolean {
    if (code === this.lastCode) return this.lastAnswer;
    this.lastCode = code;
    return (this.lastAnswer = this.negated !== this.search(String.fromCodePoint(code)).length > 0);
  }

  /** Every character in the set, unless there may be more than `limit`. */
  list(limit: number): string[] | undefined {
    if (this.negated) return undefined;
    const characters = new Set<string>();
    for (const { accepts, negated } of this.items) {
      if (negated || typeof accepts === 'string') return undefined;
      for (const [first, last] of accepts) {
        if (characters.size + last - first >= limit) return undefined;
        for (let code = first; code <= last; code++) characters.add(String.fromCodePoint(code));
      }
    }
    return [...new Set([...characters, ...(this.ignoreCase ? this.search(casedCharacters()) : [])])];
  }

  private search(text: string): readonly string[] {
    this.native ??= new RegExp(this.items.map(nativeClass).join('|'), this.ignoreCase ? 'giu' : 'gu');
    return text.match(this.native) ?? [];
  }
}

function nativeClass({ accepts, negated }: ClassItem): string {
  const range = (ends: Range) => ends.map((code) => `\\u{${code.toString(16)}}`).join('-');
  return `[${negated ? '^' : ''}${typeof accepts === 'string' ? `\\p{${accepts}}` : accepts.map(range).join('')}]`;
}

let cased: string | undefined;

/** Every character that has another case. They all lie in the first two planes. */
function casedCharacters(): string {
  if (cased !== undefined) return cased;
  const block = (start: number) => String.fromCodePoint(...Array.from({ length: 1024 }, (_, i) => start + i));
  const planes = Array.from({ length: 128 }, (_, i) => block(i * 1024)).join('');
  return (cased = planes.replace(/[^\p{Cased}]+/gu, ''));
}

/** The platform's spelling of the name in `\p{…}`, if it knows it. */
export function unicodeProperty(name: string): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  return [name, `Script=${name}`].find((property) => {
    try {
      return new RegExp(`\\p{${property}}`, 'u');
    } catch {
      return false;
    }
  });
}

/** Each pair of characters is a range. */
const ASCII_CLASSES: Readonly<Record<string, string>> = {
  alnum: '09AZaz',
  alpha: 'AZaz',
  ascii: '\0\x7f',
  blank: '\t\t  ',
  cntrl: '\0\x1f\x7f\x7f',
  digit: '09',
  graph: '!~',
  lower: 'az',
  print: ' ~',
  punct: '!/:@[`{~',
  space: '\t\r  ',
  upper: 'AZ',
  word: '09AZ__az',
  xdigit: '09AFaf',
  '\\d': '09',
  '\\s': '\t\n\f\r  ',
  '\\w': '09AZ__az',
};

/** The ranges of `[:name:]`, or of `\d`, `\s` or `\w`. */
export function asciiClass(name: string): Range[] | undefined {
  if (!Object.hasOwn(ASCII_CLASSES, name)) return undefined;
  return ASCII_CLASSES[name].match(/../gs)?.map((pair) => [pair.charCodeAt(0), pair.charCodeAt(1)]);
}
