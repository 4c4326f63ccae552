import { NameTable } from '../../bulk/name-table.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { difference } from '../../posting/uids.js';
import { toText } from '../../values/convert.js';
import { DEFAULT_KEY } from '../graph/edge-importer.js';
import { looseName } from '../names.js';
import type { ColumnMapping } from './header.js';
import type { TableRow } from './rows.js';

/**
 * The nodes that have an id and no other value, as a table of edges leaves them. A table of nodes that comes later
 * describes those, so the two tables may come in either order. No node loses a value by it.
 */
export class BareNodes {
  private readonly byId = new NameTable();

  private constructor(private readonly position: number) {}

  static async load(graph: Graph, columns: readonly ColumnMapping[]): Promise<BareNodes | undefined> {
    const column = columns.find(({ header, target }) => looseName(header) === DEFAULT_KEY && target === undefined);
    const id = column && graph.predicate(column.predicate);
    if (!id?.indexes) return undefined;
    let bare = await graph.column(id).uids();
    const others = graph
      .predicates()
      .filter(({ name, type }) => type !== 'uid' && name !== id.name && name !== TYPE_PREDICATE);
    for (const { run } of others.flatMap((predicate) => graph.columns(predicate))) {
      if (bare.length) bare = difference(bare, await run.intersect(VALUES_KEY, bare));
    }
    if (!column || !bare.length) return undefined;
    const nodes = new BareNodes(column.position);
    await graph.column(id).visit(bare, (uid, values) => values.forEach((value) => nodes.byId.set(toText(value), uid)));
    return nodes;
  }

  /** Returns the node with this row's id, for the first such row only. */
  take({ cells }: TableRow): number | undefined {
    const id = cells[this.position] ?? '';
    const uid = this.byId.find(id);
    if (uid) this.byId.set(id, 0);
    return uid || undefined;
  }
}
