import { GraphError } from '../base/errors.js';
import type { ImportFormat, ImportOptions } from '../contract/import-export.js';
import { TYPE_IDS } from '../values/codec.js';

interface OptionCheck {
  readonly expected: string;
  accepts(value: unknown): boolean;
  /** The formats that the option applies to. When absent, it applies to all. */
  readonly formats?: readonly ImportFormat[];
}

const ROWS: ImportFormat[] = ['csv', 'tsv'];
const TABLES: ImportFormat[] = [...ROWS, 'edges'];
const RECORDS: ImportFormat[] = [...ROWS, 'json', 'jsonl', 'geojson'];
const GRAPHS: ImportFormat[] = ['edges', 'node-link', 'graphml', 'gexf'];
const DATA: ImportFormat[] = [...RECORDS, ...GRAPHS, 'rdf', 'turtle'];
/** Only its reader finds out whether a table or JSON holds a graph. */
const MAYBE_GRAPHS: ImportFormat[] = [...GRAPHS, ...ROWS, 'json'];

const text: OptionCheck = { expected: 'some text', accepts: (value) => typeof value === 'string' && value !== '' };
const flag: OptionCheck = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };
const whole: OptionCheck = {
  expected: 'a whole number from 1',
  accepts: (value) => Number.isInteger(value) && Number(value) > 0,
};

function oneOf(...choices: string[]): OptionCheck {
  const expected = choices.map((choice) => `'${choice}'`).join(' | ');
  return { expected, accepts: (value) => typeof value === 'string' && choices.includes(value) };
}

function byColumn(check: OptionCheck): OptionCheck {
  return {
    expected: `an object that gives columns ${check.expected}`,
    accepts: (value) =>
      typeof value === 'object' &&
      !!value &&
      !Array.isArray(value) &&
      Object.values(value).every((v) => check.accepts(v)),
    formats: TABLES,
  };
}

function optionChecks(): Record<keyof ImportOptions, OptionCheck> {
  return {
    format: oneOf(...DATA, 'schema', 'backup'),
    encoding: text,
    key: { ...text, formats: DATA },
    type: { ...text, formats: DATA },
    missingRequired: { ...oneOf('warn', 'refuse'), formats: DATA },
    relation: { ...text, formats: MAYBE_GRAPHS },
    directed: { ...flag, formats: MAYBE_GRAPHS },
    // N-Triples is Turtle too, so a Turtle file may be detected as either.
    base: { ...text, formats: ['turtle', 'rdf'] },
    geo: { ...text, formats: RECORDS },
    keepUids: flag,
    replace: flag,
    onProgress: { expected: 'a function', accepts: (value) => typeof value === 'function' },
    signal: { expected: 'an AbortSignal', accepts: (value) => typeof value === 'object' },
    delimiter: {
      expected: 'text without quotes or line ends',
      accepts: (value) => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
      formats: TABLES,
    },
    headerLine: { ...whole, formats: TABLES },
    header: {
      expected: 'an array of names',
      accepts: (value) => Array.isArray(value) && value.length > 0 && value.every((name) => text.accepts(name)),
      formats: TABLES,
    },
    decimal: { ...oneOf('.', ','), formats: TABLES },
    dateOrder: { ...oneOf('dmy', 'mdy'), formats: TABLES },
    firstYear: { ...whole, formats: TABLES },
    prefix: { ...text, formats: TABLES },
    columns: byColumn({ expected: 'a predicate or null', accepts: (value) => value === null || text.accepts(value) }),
    types: byColumn(oneOf(...Object.keys(TYPE_IDS).filter((type) => type !== 'uid'))),
    lists: { ...byColumn(text), formats: ROWS },
    edges: byColumn(text),
    latitude: { ...text, formats: ROWS },
    longitude: { ...text, formats: ROWS },
  };
}

/** Refuses an option that is unknown, ill-typed, or of no use for the format, since ignoring it would misread the file. */
export function checkOptions(options: ImportOptions, format?: ImportFormat): void {
  const known = new Map(Object.entries(optionChecks()));
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const check = known.get(name);
    if (!check) throw badOption(name, `does not exist. There are ${[...known.keys()].join(', ')}`);
    if (!check.accepts(value)) throw badOption(name, `must be ${check.expected}`);
    if (format && check.formats && !check.formats.includes(format)) {
      throw badOption(name, `is for ${check.formats.join(', ')}, but this source is ${format}`);
    }
  }
}

/** Refuses the options for a graph file, once a table or JSON has turned out to hold records. */
export function refuseGraphOptions(options: ImportOptions): void {
  for (const name of ['relation', 'directed'] as const) {
    if (options[name] !== undefined)
      throw badOption(name, `is for ${GRAPHS.join(', ')}, but this source is none of them`);
  }
}

export function badOption(name: string, problem: string): GraphError {
  return new GraphError('invalid-argument', `The import option ${name} ${problem}.`);
}
