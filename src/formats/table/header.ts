// Maps each column to a predicate, from the header and the options.

import type { ImportField } from '../../contract/import-export.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import type { ValueType } from '../../values/value.js';
import { badOption } from '../check-options.js';
import { DEFAULT_KEY } from '../graph/edge-importer.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { looseName, predicateName, splitLanguage } from '../names.js';
import { ColumnFinder, newName, type Heading } from './headings.js';

export interface ColumnMapping {
  readonly position: number;
  readonly header: string;
  readonly predicate: string;
  readonly field?: ImportField | undefined;
  readonly lang: string;
  /** The type that the option `types`, or the header, gives the column. */
  readonly type?: ValueType | undefined;
  /** What stands between the values of a list. */
  readonly separator?: string | undefined;
  /** For an edge, the predicate that holds the keys of its targets. */
  readonly target?: string | undefined;
  readonly isKey?: boolean;
}

export interface TableMapping {
  readonly columns: readonly ColumnMapping[];
  readonly point?: { readonly latitude: number; readonly longitude: number; readonly predicate: string } | undefined;
}

/** The headers that make a point when the option `geo` comes without `latitude` and `longitude`. */
const AXES = { latitude: ['latitude', 'lat'], longitude: ['longitude', 'lng', 'lon', 'long'] };

/** `rowType` is the typed schema's type of the rows, if they have one. */
export function mapColumns(
  headings: readonly Heading[],
  mapping: Mapping,
  rowType: TargetType | undefined,
): TableMapping {
  const { options, graph } = mapping;
  // With a prefix, the caller names the predicates.
  const type = options.prefix === undefined || options.prefix === `${rowType?.name}.` ? rowType : undefined;
  const hasPrefix = type?.fields.some(({ predicate }) => predicate.startsWith(`${type.name}.`));
  const prefix = options.prefix ?? (hasPrefix ? `${type?.name}.` : '');
  const finder = new ColumnFinder(headings);
  const renamed = finder.byPosition('columns', options.columns);
  const types = finder.byPosition('types', options.types);
  const separators = finder.byPosition('lists', options.lists);
  const targets = finder.byPosition('edges', options.edges);
  const key = options.key === undefined ? -1 : finder.positionOf('key', options.key);
  if (renamed.get(key) === null || separators.has(key) || targets.has(key)) {
    throw badOption('key', 'names a column that is left out, a list or an edge');
  }
  const point = mapPoint(
    mapping,
    finder,
    mapping.geoField(rowType, 'location')?.predicate ?? options.geo ?? `${prefix}location`,
  );
  const namer = new Namer(mapping, prefix, point ? [point.predicate] : []);

  const columns = headings.flatMap((heading, position): ColumnMapping[] => {
    const { header, role } = heading;
    const given = renamed.get(position);
    if (given === null || role === 'IGNORE') return [];
    if (!given && (position === point?.latitude || position === point?.longitude)) return [];
    if (role === 'LABEL') return [{ position, header, predicate: TYPE_PREDICATE, lang: '', separator: ';' }];
    const [name, lang] = splitLanguage(given ?? heading.name);
    const field = (given ? rowType : type)?.field(name);
    const isId = role === 'ID' && (key < 0 || key === position);
    const ids = isId
      ? [{ position, header, predicate: idPredicate(mapping, type, heading.space), lang, isKey: true }]
      : [];
    // Neo4j also keeps an id under its own name, if it has one.
    if (isId && (!name || [name, field?.predicate].includes(ids[0].predicate))) return ids;
    const predicate = given ? (field?.predicate ?? name) : namer.name(name, lang, field);
    if (predicate !== field?.predicate) mapping.noteStray(type, predicate);
    const declared =
      types.get(position) ?? heading.type ?? (isId && !graph.predicate(predicate) ? 'string' : undefined);
    const separator = separators.get(position) ?? heading.separator;
    const own = { position, header, predicate, field, lang, type: declared, separator, target: targets.get(position) };
    return [...ids, { ...own, isKey: position === key && !isId }];
  });
  const keyColumn = columns.find(({ isKey }) => isKey);
  return {
    columns: columns.map((column) => ({ ...column, target: targetOf(column, keyColumn, mapping, type) })),
    point,
  };
}

/** The predicate that holds the ids of a table of nodes, where the file's table of edges will look for them. */
export function idPredicate(mapping: Mapping, type: TargetType | undefined, space: string | undefined): string {
  const { prefix = '' } = mapping.options;
  return type?.field(DEFAULT_KEY)?.predicate ?? predicateName(`${prefix}${space ? `${space}.` : ''}${DEFAULT_KEY}`);
}

/** The database's predicate of this name, in any letter case. */
export function existingPredicate(graph: Graph, name: string): string | undefined {
  return (graph.predicate(name) ?? graph.predicates().find((known) => looseName(known.name) === looseName(name)))?.name;
}

function mapPoint({ options }: Mapping, finder: ColumnFinder, predicate: string): TableMapping['point'] {
  if (options.latitude === undefined && options.longitude === undefined && options.geo === undefined) return undefined;
  const [latitude, longitude] = (['latitude', 'longitude'] as const).map((axis) => {
    const name = options[axis] ?? AXES[axis].find((usual) => finder.find(usual) !== undefined);
    if (name === undefined) throw badOption(axis, 'is needed too, to make a point');
    return finder.positionOf(axis, name);
  });
  return { latitude, longitude, predicate };
}

/** An edge may name its targets' key by this table's header, by a field of their type, or by its predicate. */
function targetOf(
  column: ColumnMapping,
  key: ColumnMapping | undefined,
  mapping: Mapping,
  type: TargetType | undefined,
) {
  const { target } = column;
  const targetType = mapping.typeNamed(column.field?.target);
  if (target === undefined) return targetType?.key?.predicate;
  const isOwnKey = key && looseName(key.header) === looseName(target) && (targetType ?? type) === type;
  return isOwnKey
    ? key.predicate
    : (targetType?.field(target)?.predicate ?? existingPredicate(mapping.graph, target) ?? target);
}

class Namer {
  private readonly known = new Map<string, string>();
  private readonly taken: Set<string>;
  /** For a name that several columns have, the number to try next. */
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly mapping: Mapping,
    private readonly prefix: string,
    taken: readonly string[],
  ) {
    for (const { name } of mapping.graph.predicates()) this.known.set(looseName(name), name);
    this.taken = new Set(taken.map((name) => `${name}@`));
  }

  /** The field's predicate, or a predicate of the database in any letter case, or else a new one. */
  name(header: string, lang: string, field: ImportField | undefined): string {
    // An edge and its reverse are two columns of one predicate.
    if (field?.isReverse) return field.predicate;
    const fresh = predicateName(this.prefix + newName(header));
    const exact = [this.prefix + header, fresh].find((name) => this.mapping.graph.predicate(name));
    const base = field?.predicate ?? exact ?? this.known.get(looseName(fresh)) ?? fresh;
    let name = base;
    let count = this.counts.get(`${base}@${lang}`) ?? 2;
    while (this.taken.has(`${name}@${lang}`)) name = `${base}_${count++}`;
    if (name !== base) {
      const message = `The column ${header} has the name of another, so it goes to ${name}.`;
      this.mapping.sink.warnings.count('same header', message, 'column');
    }
    this.counts.set(`${base}@${lang}`, count);
    this.taken.add(`${name}@${lang}`);
    return name;
  }
}
