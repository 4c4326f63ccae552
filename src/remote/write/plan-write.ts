// Turns one typed write into the statements that have its effect, by reading in its transaction.

import { withLocation } from '../../base/errors.js';
import type {
  CreateOperation,
  FactOperation,
  Operation,
  OperationList,
  OperationOutcome,
} from '../../contract/operations.js';
import type { Uid } from '../../contract/service.js';
import { amongUids, hasType } from '../../dql/calls.js';
import { printSchema } from '../../dql/print-schema.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { Block, PredicateField } from '../../dql/tree.js';
import { refuseMirrorWrite } from '../mirror.js';
import { nodesIn, uidsIn } from '../read/answers.js';
import { schemaFor } from '../read/check-readable.js';
import type { ServerView } from '../view.js';
import type { DgraphTransaction } from '../transaction.js';
import { unsupported } from '../unsupported.js';
import { BoundNodes } from './bind-nodes.js';
import { FieldChanges } from './field-changes.js';
import { removalsOf } from './removal.js';
import { statementsOf, type PredicateStatements } from './statements.js';

const UID = { kind: 'uid' } as const;

/** An operation, and whether it applies only to the nodes that the write makes. */
type Change = FactOperation & { readonly isDefault?: true };

export async function planWrite(
  transaction: DgraphTransaction,
  list: OperationList,
  signal: AbortSignal | undefined,
): Promise<{ outcome: OperationOutcome; changes: PredicateStatements[] }> {
  list.operations.forEach(refuseOwn);
  const view = transaction.view(signal);
  const nodes = new BoundNodes(view, list);
  const byPredicate = new Map<string, Change[]>();
  const add = (change: Change) =>
    byPredicate.get(change.predicate)?.push(change) ?? byPredicate.set(change.predicate, [change]);
  const removed: number[] = [];
  // A typed write binds all its numbers before it changes anything.
  for (const operation of list.operations) {
    if (operation.kind === 'remove') removed.push(...operation.nodes);
    else if ('predicate' in operation) add(operation as FactOperation);
    else if (!(await nodes.bind(operation))) return { outcome: nodes.outcome, changes: [] };
    if (operation.kind === 'create') firstFactsOf(operation).forEach(add);
  }
  const schema = await schemaWithLists(transaction, [...byPredicate.values()].flat(), signal);
  refuseMirrorWrite(schema, new Set(list.operations.flatMap(changedNames)));
  if (nodes.made.size) nodes.assign(await transaction.leaseUids(nodes.made.size, signal));
  const made = new Set([...nodes.made.keys()].map((node) => nodes.uids[node][0]));
  const fields = Array.from(byPredicate, ([name, operations]) => ({
    field: new FieldChanges(schema.predicate(name) ?? inferred(operations)),
    operations,
  }));
  await load(view, fields, nodes, made);

  const changes: PredicateStatements[] = [];
  try {
    for (const { field, operations } of fields) {
      for (const operation of operations) {
        const { isDefault, nodes: numbers } = operation;
        const subjectsOf = (row: number) =>
          isDefault && !nodes.made.has(numbers[row]) ? [] : nodes.uids[numbers[row]];
        field.apply(operation, subjectsOf, nodes.uids);
      }
      for (const change of statementsOf(field, schema.predicate(field.predicate.name), made)) changes.push(change);
    }
  } catch (error) {
    throw withLocation(error, list.name);
  }
  for (const removal of await removalsOf(
    view,
    removed.flatMap((node) => nodes.uids[node]),
  )) {
    changes.push({ predicate: removal.predicate, subject: removal.subject.name, set: [], delete: [removal] });
  }
  return { outcome: nodes.outcome, changes };
}

function changedNames(operation: Operation): string[] {
  return 'predicate' in operation ? [operation.predicate] : 'type' in operation ? [operation.type] : [];
}

function refuseOwn(operation: Operation): void {
  if ('hasBlobs' in operation && operation.hasBlobs) {
    throw unsupported(`the blob field ${operation.predicate}`, 'Store the URL of the file instead.');
  }
  if (operation.kind === 'move' || ('isOrdered' in operation && operation.isOrdered)) {
    throw unsupported(`the order of ${operation.predicate}`, 'Leave out ordered(), and sort by a facet.');
  }
  if (operation.kind === 'increment' && operation.valueType === 'bigfloat') {
    throw unsupported(`an increment of the bigfloat ${operation.predicate}`, 'Read and set it in a transaction.');
  }
}

/** The type and the key of each node that turns out to be new. */
function firstFactsOf({ type, nodes, key = [] }: CreateOperation): Change[] {
  const [values, counts] = [nodes.map(() => type), nodes.map(() => 1)];
  const columns = [{ predicate: 'dgraph.type', valueType: 'string', values, counts } as const, ...key];
  return columns.map((column) => ({ ...column, kind: 'set', nodes, isDefault: true }));
}

function inferred(operations: readonly Change[]): PredicateSchema {
  const column = operations.find((operation) => operation.kind !== 'clear');
  return { name: operations[0].predicate, type: column?.valueType ?? 'default', ...(column?.counts && { list: true }) };
}

/** The schema. From N-Quads, Dgraph does not infer that a predicate is a list of values, so a new one is declared. */
async function schemaWithLists(
  transaction: DgraphTransaction,
  changes: readonly Change[],
  signal: AbortSignal | undefined,
) {
  const view = transaction.view(signal);
  const lists = changes.map((change) => inferred([change])).filter(({ list, type }) => list && type !== 'uid');
  const schema = await schemaFor(
    view,
    lists.map(({ name }) => ({ predicate: name })),
  );
  const missing = new Map(lists.filter(({ name }) => !schema.predicate(name)).map((list) => [list.name, list]));
  if (missing.size) await transaction.declare(printSchema({ predicates: [...missing.values()], types: [] }), signal);
  return schema;
}

/** The node numbers that an operation clears in every language. */
function clearedWhole(operation: Change): number[] {
  return operation.kind === 'clear' ? operation.nodes.filter((_, row) => !operation.langs?.[row]) : [];
}

/** Reads the stored facts that the operations depend on. Of a list of edges that is only edited, few are needed. */
async function load(
  view: ServerView,
  fields: readonly { field: FieldChanges; operations: readonly Change[] }[],
  { uids }: BoundNodes,
  made: ReadonlySet<Uid>,
): Promise<void> {
  const stored = (numbers: readonly unknown[]) =>
    numbers.flatMap((node) => uids[node as number]).filter((uid) => !made.has(uid));
  const reads: { block: Omit<Block, 'name'>; take: (nodes: Record<string, unknown>[]) => void }[] = [];
  for (const { field, operations } of fields) {
    const { name: predicate, type, list } = field.predicate;
    const cleared = field.predicate.lang ? operations.flatMap((each) => stored(clearedWhole(each))) : [];
    if (cleared.length) {
      reads.push({
        block: { func: amongUids(cleared), fields: [UID, { kind: 'predicate', predicate, langs: ['*'] }] },
        take: (nodes) => nodes.forEach((node) => field.loadLanguages(node.uid as Uid, node)),
      });
    }
    const [subjects, targets]: Uid[][][] = [[], []];
    let isWhole = type !== 'uid' || !list;
    const replaced: { uids: Uid[]; type: string }[] = [];
    for (const operation of operations) {
      if (operation.isDefault || (!list && type !== 'uid' && operation.kind !== 'increment')) continue;
      const ends = type === 'uid' && operation.kind !== 'clear' ? stored(operation.values) : [];
      const reverse = operation.kind === 'set' && operation.reverse;
      if (reverse) replaced.push({ uids: stored(operation.nodes), type: reverse });
      else isWhole ||= operation.kind === 'set' || operation.kind === 'clear';
      subjects.push(reverse ? ends : stored(operation.nodes));
      targets.push(reverse ? stored(operation.nodes) : ends);
    }
    const edges = { facets: true, fields: [UID], ...(!isWhole && { filter: amongUids(targets.flat()) }) } as const;
    const facts: PredicateField = { kind: 'predicate', predicate, alias: 'facts', ...(type === 'uid' && edges) };
    const take = (nodes: Record<string, unknown>[]) => nodes.forEach((node) => field.load(node.uid as Uid, node.facts));
    if (subjects.flat().length && (isWhole || targets.flat().length)) {
      reads.push({ block: { func: amongUids(subjects.flat()), fields: [UID, facts] }, take });
    }
    for (const { uids: objects, type: owner } of replaced.filter((each) => each.uids.length)) {
      const sources = {
        kind: 'predicate',
        predicate,
        reverse: true,
        alias: 'sources',
        filter: hasType(owner),
      } as const;
      reads.push({
        block: { func: amongUids(objects), fields: [UID, { ...sources, fields: [UID, facts] }] },
        take: (nodes) =>
          nodes.forEach((node) => {
            take(nodesIn(node.sources));
            for (const source of uidsIn(node.sources)) field.noteSource(source, node.uid as Uid);
          }),
      });
    }
  }
  if (!reads.length) return;
  const blocks = reads.map(({ block }, i) => ({ ...block, name: `facts${i}` }));
  await schemaFor(view, blocks);
  const data = await view.read({ kind: 'query', blocks });
  reads.forEach(({ take }, i) => take(nodesIn(data[`facts${i}`])));
}
