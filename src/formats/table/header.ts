// Maps each column to a predicate, from the header and the options.

import type { ImportOptions } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import type { ValueType } from '../../values/value.js';
import { badOption } from '../check-options.js';
import { predicateName, splitLanguage } from '../names.js';

export interface ColumnMapping {
  readonly position: number;
  readonly header: string;
  readonly predicate: string;
  readonly lang: string;
  /** The type that the option `types` gives the column. */
  readonly type: ValueType | undefined;
  /** What stands between the values of a list. */
  readonly separator: string | undefined;
  /** For an edge, the predicate that holds the keys of its targets. */
  readonly target: string | undefined;
  readonly isKey: boolean;
}

export interface TableMapping {
  readonly columns: readonly ColumnMapping[];
  readonly point?: { readonly latitude: number; readonly longitude: number; readonly predicate: string };
}

/** A type from a typed schema keeps its fields under its own name. */
function prefixOfType(type: string | undefined, graph: Graph): string {
  const fields = type === undefined ? undefined : graph.types().get(type)?.fields;
  return fields?.some((field) => field.startsWith(`${type}.`)) ? `${type}.` : '';
}

export function mapColumns(cells: readonly string[], asked: ImportOptions, graph: Graph): TableMapping {
  const options = { ...asked, prefix: asked.prefix ?? prefixOfType(asked.type, graph) };
  const headers = cells.map((cell, position) => cell.normalize() || `column_${position + 1}`);
  const [exact, similar] = [firstPositions(headers), firstPositions(headers.map(loose))];
  const positionOf = (option: string, name: string): number => {
    const position = exact.get(name) ?? similar.get(loose(name));
    if (position === undefined)
      throw badOption(option, `names the column "${name}", but the header has ${headers.join(', ')}`);
    return position;
  };
  const byPosition = <T>(option: string, settings: Record<string, T> = {}): Map<number, T> =>
    new Map(Object.entries(settings).map(([name, setting]) => [positionOf(option, name), setting]));

  const renamed = byPosition('columns', options.columns);
  const types = byPosition('types', options.types);
  const separators = byPosition('lists', options.lists);
  const targets = byPosition('edges', options.edges);
  const key = options.key === undefined ? -1 : positionOf('key', options.key);
  if (renamed.get(key) === null || separators.has(key) || targets.has(key)) {
    throw badOption('key', 'names a column that is left out, a list or an edge');
  }
  const point = mapPoint(options, positionOf);
  const namer = new Namer(graph, options.prefix, point ? [point.predicate] : []);

  const columns = headers.flatMap((header, position): ColumnMapping[] => {
    const given = renamed.get(position);
    if (given === null || (!given && (position === point?.latitude || position === point?.longitude))) return [];
    const [name, lang] = splitLanguage(given ?? header);
    const predicate = given ? name : namer.name(name, lang);
    const [type, separator, target] = [types.get(position), separators.get(position), targets.get(position)];
    return [{ position, header, predicate, lang, type, separator, target, isKey: position === key }];
  });
  const keyColumn = columns.find(({ isKey }) => isKey);
  return { columns: columns.map((column) => withTarget(column, keyColumn)), point };
}

function firstPositions(names: readonly string[]): Map<string, number> {
  return new Map(names.map((name, position) => [name, position] as const).reverse());
}

function mapPoint(options: ImportOptions, positionOf: (option: string, name: string) => number): TableMapping['point'] {
  const { latitude, longitude, geo, prefix = '' } = options;
  if (latitude === undefined && longitude === undefined && geo === undefined) return undefined;
  if (latitude === undefined || longitude === undefined) {
    throw badOption(latitude === undefined ? 'latitude' : 'longitude', 'is needed too, to make a point');
  }
  const predicate = geo ?? `${prefix}location`;
  return { latitude: positionOf('latitude', latitude), longitude: positionOf('longitude', longitude), predicate };
}

/** An edge within the table may name the key by its header. */
function withTarget(column: ColumnMapping, key: ColumnMapping | undefined): ColumnMapping {
  const { target } = column;
  return key && target !== undefined && loose(key.header) === loose(target)
    ? { ...column, target: key.predicate }
    : column;
}

/** `First Name`, `first_name` and `FIRSTNAME` are one name. */
function loose(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]+/g, '');
}

class Namer {
  private readonly known = new Map<string, string>();
  private readonly taken: Set<string>;
  /** For a name that several columns have, the number to try next. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly graph: Graph,
    private readonly prefix: string,
    taken: readonly string[],
  ) {
    for (const { name } of graph.predicates()) this.known.set(loose(name), name);
    this.taken = new Set(taken.map((name) => `${name}@`));
  }

  /** A predicate of the database, in any letter case; or else the header, in lower case unless it is camelCase. */
  name(header: string, lang: string): string {
    const isCamelCase = /^\p{Ll}\S*$/u.test(header);
    const fresh = predicateName(this.prefix + (isCamelCase ? header : header.toLowerCase()));
    const exact = [this.prefix + header, fresh].find((name) => this.graph.predicate(name));
    const base = exact ?? this.known.get(loose(fresh)) ?? fresh;
    let name = base;
    let count = this.counts.get(`${base}@${lang}`) ?? 2;
    while (this.taken.has(`${name}@${lang}`)) name = `${base}_${count++}`;
    this.counts.set(`${base}@${lang}`, count);
    this.taken.add(`${name}@${lang}`);
    return name;
  }
}
