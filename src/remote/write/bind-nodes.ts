// Finds or makes the nodes that the numbers of a typed write stand for.

import {
  missingNode,
  rowStarts,
  type NodeNames,
  type NodeOperation,
  type OperationList,
  type OperationOutcome,
  type ValueColumn,
} from '../../contract/operations.js';
import type { Uid } from '../../contract/service.js';
import { amongUids, call, hasType, inVariables, or } from '../../dql/calls.js';
import type { Block } from '../../dql/tree.js';
import { valueKey } from '../../values/compare.js';
import { toText } from '../../values/convert.js';
import { answerBlocks } from '../read/answer-typed.js';
import { nodesIn, storedValue, uidsIn } from '../read/answers.js';
import { schemaFor } from '../read/check-readable.js';
import type { ServerView } from '../view.js';
import { unsupported } from '../unsupported.js';
import { operandOf } from './operands.js';

const UID = { kind: 'uid' } as const;

export class BoundNodes {
  /** By number, the nodes that it stands for. Only that of a `find` has more than one. */
  readonly uids: Uid[][] = [];
  /** The type of each number whose node the write makes. */
  readonly made = new Map<number, string>();
  private readonly reported: number[] = [];
  private found: number | undefined;

  constructor(
    private readonly view: ServerView,
    private readonly list: OperationList,
  ) {}

  get outcome(): OperationOutcome {
    const uids: Uid[] = [];
    for (const node of this.reported) uids[node] = this.uids[node][0];
    return { uids, found: this.found };
  }

  /** Returns false if the rest of the list is to be skipped. */
  async bind(operation: NodeOperation): Promise<boolean> {
    const { nodes } = operation;
    switch (operation.kind) {
      case 'refer':
        nodes.forEach((node, row) => (this.uids[node] = [operation.uids[row]]));
        return true;
      case 'alias':
        nodes.forEach((node, row) => (this.uids[node] = this.uids[operation.others[row]]));
        return true;
      case 'create': {
        const uids = operation.key ? await this.lookUp([operation.type], { key: operation.key }) : [];
        for (const [row, node] of nodes.entries()) {
          const uid = uids[row];
          this.uids[node] = uid ? [uid] : [];
          if (!uid) this.made.set(node, operation.type);
          this.reported.push(node);
        }
        return true;
      }
      case 'expect':
        for (const [row, uid] of (await this.lookUp(operation.types, operation.target)).entries()) {
          if (!uid) throw missingNode(this.list, operation, row);
          this.uids[nodes[row]] = [uid];
          if ('key' in operation.target) this.reported.push(nodes[row]);
        }
        return true;
      case 'find': {
        const { type, target } = operation;
        const uids =
          'query' in target
            ? await this.search(target.query.blocks, target.variable)
            : await this.lookUp([type], target);
        this.uids[nodes[0]] = [...new Set(uids)].filter((uid) => uid !== undefined);
        return (this.found = this.uids[nodes[0]].length) > 0;
      }
    }
  }

  /** Gives the new nodes their uids, in the order in which they were made. */
  assign(uids: readonly Uid[]): void {
    // An alias shares its array with the number that it stands for.
    [...this.made.keys()].forEach((node, i) => this.uids[node].push(uids[i]));
  }

  private async search(blocks: readonly Block[], variable: string): Promise<Uid[]> {
    // A right that was just taken away would widen the search.
    const schema = await schemaFor(this.view, blocks, { isFresh: true });
    const found: Block = { name: 'found', func: inVariables(variable), fields: [UID] };
    return uidsIn((await answerBlocks(this.view, schema, [...blocks, found])).found);
  }

  /** For each row, the node of those types which it names. */
  private async lookUp(types: readonly string[], names: NodeNames): Promise<(Uid | undefined)[]> {
    const filter = or(types.map(hasType));
    if ('uids' in names) {
      const existing = new Set(
        uidsIn(await this.read({ name: 'nodes', func: amongUids(names.uids), filter, fields: [UID] })),
      );
      return names.uids.map((uid) => (existing.has(uid) ? uid : undefined));
    }
    const { predicate, valueType, values } = soleColumn(names.key);
    const wanted = values.map((input) => operandOf(predicate, valueType, input));
    const subject = { kind: 'predicate', predicate } as const;
    const texts = [...new Set(wanted.map(toText))];
    const func = call(
      'eq',
      subject,
      texts.length > 1 ? { kind: 'list', values: texts } : { kind: 'literal', value: texts[0] },
    );
    const holders = new Map<string, Uid>();
    for (const node of await this.read({ name: 'nodes', func, filter, fields: [UID, { ...subject, alias: 'key' }] })) {
      for (const output of [node.key ?? []].flat())
        holders.set(valueKey(storedValue(output, valueType)), node.uid as Uid);
    }
    const starts = rowStarts(names.key[0]);
    return Array.from(starts.subarray(1), (end, row) =>
      wanted
        .slice(starts[row], end)
        .map((value) => holders.get(valueKey(value)))
        .find(Boolean),
    );
  }

  private async read(block: Block) {
    return nodesIn((await answerBlocks(this.view, await schemaFor(this.view, block), [block])).nodes);
  }
}

function soleColumn([column, ...others]: readonly ValueColumn[]): ValueColumn {
  if (!others.length && column.valueType !== 'uid') return column;
  throw unsupported('a key of several fields', 'Give the type one unique field.');
}
