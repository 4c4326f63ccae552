// What a table's header says of each column, and which column each option means.

import type { ValueType } from '../../values/value.js';
import { badOption } from '../check-options.js';
import { looseName } from '../names.js';

/** The special columns of Neo4j's bulk importer. */
type Role = 'ID' | 'LABEL' | 'START_ID' | 'END_ID' | 'TYPE' | 'IGNORE';

export interface Heading {
  /** The header's cell, by which options name the column. */
  readonly header: string;
  /** The header without Neo4j's annotations. */
  readonly name: string;
  readonly type?: ValueType | undefined;
  /** What stands between the values of a list. */
  readonly separator?: string | undefined;
  readonly role?: Role;
  /** For an id or an end of an edge, the group of nodes within which ids are unique. */
  readonly space?: string | undefined;
}

/** As in `born:int`, `roles:string[]` and `movieId:ID(Movie){id-type:long}`. */
const ANNOTATED = /^(.*?):([A-Za-z_]+)(\[\])?(?:\(([^()]*)\))?(?:\{.*\})?$/;
/** A header such as `rdfs:label` is only a name, so after a name a role counts only in capitals. */
const NEO4J = /:(?:ID|LABEL|START_ID|END_ID)(?:\([^()]*\))?(?:\{.*\})?$/;
const BARE_ROLE = /^:(?:id|label|start_id|end_id)(?:$|\()/i;
const ROLES: readonly Role[] = ['ID', 'LABEL', 'START_ID', 'END_ID', 'TYPE', 'IGNORE'];
/** The type of a date's column is left to its cells, since some have a zone's name that no datetime holds. */
const NEO4J_TYPES: readonly [RegExp, ValueType | undefined][] = [
  [/^(?:int|long|short|byte)$/i, 'int'],
  [/^(?:float|double)$/i, 'float'],
  [/^boolean$/i, 'bool'],
  [/^(?:string|char|point|(?:local)?time|duration)$/i, 'string'],
  [/^(?:date|(?:local)?datetime)$/i, undefined],
];

export function headingsOf(cells: readonly string[]): Heading[] {
  const headers = cells.map((cell, position) => cell.normalize() || `column_${position + 1}`);
  const isNeo4j = headers.some((header) => NEO4J.test(header) || BARE_ROLE.test(header));
  return headers.map((header) => (isNeo4j ? neo4jHeading(header) : { header, name: header }));
}

function neo4jHeading(header: string): Heading {
  const [, name = header, annotation = '', brackets, space] = ANNOTATED.exec(header) ?? [];
  const role = ROLES.find((known) => known === annotation.toUpperCase());
  if (role) return { header, name, role, space };
  const known = NEO4J_TYPES.find(([spelling]) => spelling.test(annotation));
  if (!known) return { header, name: header };
  // A list cannot hold bools.
  return { header, name, type: brackets && known[1] === 'bool' ? 'string' : known[1], separator: brackets && ';' };
}

/** Finds the columns that options name. */
export class ColumnFinder {
  private readonly exact = new Map<string, number>();
  private readonly loose = new Map<string, number>();

  constructor(private readonly headings: readonly Heading[]) {
    for (const [position, { header, name }] of [...headings.entries()].reverse()) {
      this.exact.set(header, position);
      this.loose.set(looseName(name), position).set(looseName(header), position);
    }
  }

  find(name: string): number | undefined {
    return this.exact.get(name) ?? this.loose.get(looseName(name));
  }

  positionOf(option: string, name: string): number {
    const position = this.find(name);
    if (position !== undefined) return position;
    const headers = this.headings.map(({ header }) => header).join(', ');
    throw badOption(option, `names the column "${name}", but the header has ${headers}`);
  }

  /** The settings of an option that gives some columns one each. */
  byPosition<T>(option: string, settings: Record<string, T> = {}): Map<number, T> {
    return new Map(Object.entries(settings).map(([name, setting]) => [this.positionOf(option, name), setting]));
  }
}

/** The name for a new predicate or facet: the header in lower case, unless it is camelCase. */
export function newName(header: string): string {
  return /^\p{Ll}\S*$/u.test(header) ? header : header.toLowerCase();
}
