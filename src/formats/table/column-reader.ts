import type { Task } from '../../base/task.js';
import { MAX_CELLS } from '../source/bounds.js';
import type { Convention } from './cells.js';
import type { ColumnMapping } from './header.js';
import { tooManyCells } from './long-row.js';
import type { TableRow } from './rows.js';
import type { CellTexts, Interpretation, TypeInferrer } from './type-inference.js';

/** A list in a cell of up to this many characters is too short to be worth counting. */
const SHORT_CELL = 256;

export interface TypedColumn {
  readonly mapping: Pick<ColumnMapping, 'position' | 'separator'>;
  readonly inferrer: TypeInferrer;
}

interface ColumnCells extends CellTexts {
  /** For each cell, the position of its row. */
  readonly rows: readonly number[];
}

export interface ColumnValues<C> {
  readonly column: C;
  readonly cells: ColumnCells;
  readonly values: Interpretation['values'];
}

/** Turns the cells of some columns into values, a batch of rows at a time. */
export class ColumnReader<C extends TypedColumn> {
  /** The conventions that some column has shown beyond doubt. */
  private readonly knownConventions = new Set<Convention>();

  constructor(
    /** They must be in order of position. */
    readonly columns: readonly C[],
    private readonly delimiter: string,
    private readonly task: Task,
  ) {}

  /** Gives the columns that have cells in these rows. */
  async read(rows: readonly TableRow[]): Promise<ColumnValues<C>[]> {
    const interpreted = [];
    this.checkLists(rows);
    // A short row drops out, and costs nothing in the columns that it lacks.
    let reaching = rows.map((_, at) => at);
    let shortest = 0;
    for (const column of this.columns) {
      const { position } = column.mapping;
      if (position >= shortest) {
        reaching = reaching.filter((at) => rows[at].cells.length > position);
        shortest = reaching.reduce((least, at) => Math.min(least, rows[at].cells.length), Infinity);
      }
      const cells = cellsOf(column, rows, reaching);
      if (!cells.texts.length) continue;
      const interpretations = column.inferrer.interpret(cells);
      if (interpretations.length === 1 && interpretations[0].convention)
        this.knownConventions.add(interpretations[0].convention);
      interpreted.push({ column, cells, interpretations });
      if (this.task.shouldYield) await this.task.yield();
    }
    return interpreted.map(({ column, cells, interpretations }) => {
      return { column, cells, values: column.inferrer.choose(cells, interpretations, this.conventionsOf(cells)) };
    });
  }

  /** Counts the elements of each row's lists, before any is split. */
  private checkLists(rows: readonly TableRow[]): void {
    const lists = this.columns.filter(({ mapping }) => mapping.separator);
    for (const { cells, line } of lists.length ? rows : []) {
      let count = cells.length;
      for (const { mapping } of lists) {
        if (mapping.position >= cells.length) break;
        if (cells[mapping.position].length > SHORT_CELL)
          count += cells[mapping.position].split(mapping.separator ?? '', MAX_CELLS + 1).length - 1;
        if (count > MAX_CELLS) throw tooManyCells(line);
      }
    }
  }

  /** Where commas separate the cells, or nothing speaks for decimal commas, 1.234 is what it is to a programmer. */
  private conventionsOf({ texts }: ColumnCells): ReadonlySet<Convention> {
    const { knownConventions, delimiter } = this;
    const pointsAreUsual = delimiter.startsWith(',') || (!delimiter.startsWith(';') && !knownConventions.has(','));
    if (!pointsAreUsual || texts.some((text) => text.includes(','))) return knownConventions;
    return new Set<Convention>([...knownConventions].filter((convention) => convention !== ',')).add('.');
  }
}

/** Returns the column's cells in the rows at these positions. */
function cellsOf({ mapping }: TypedColumn, table: readonly TableRow[], rows: readonly number[]): ColumnCells {
  const { position, separator } = mapping;
  const cells = { texts: [] as string[], lines: [] as number[], rows: [] as number[] };
  for (const at of rows) {
    const row = table[at];
    const cell = row.cells[position] ?? '';
    for (const text of separator === undefined ? [cell] : cell.split(separator).map((item) => item.trim())) {
      if (!text) continue;
      cells.texts.push(text);
      cells.lines.push(row.line);
      cells.rows.push(at);
    }
  }
  return cells;
}
