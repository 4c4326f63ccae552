// Which variables a query's blocks define and use.

import { GraphError } from '../base/errors.js';
import type { AggregateField, Argument, Block, Call, Expression, Filter, MathField, Order } from './tree.js';
import type { PredicateField, Query, ValField } from './tree.js';
import { callsOf, partsOf } from './walk.js';

/** What a block defines, and what it needs from other blocks. */
export function blockVariables(block: Block): { defines: string[]; uses: string[] } {
  const { defines, uses } = mentions(block);
  if (!uses.length) return { defines, uses };
  const needed = new Set(uses);
  for (const name of defines) needed.delete(name);
  return { defines, uses: [...needed] };
}

/** The variables that a filter or a condition reads. */
export function filterVariables(filter: Filter | undefined): string[] {
  const names: string[] = [];
  for (const call of callsOf(filter)) addRead(call.args, names);
  return names;
}

/** Refuses a variable that is undefined, unused or defined twice, and blocks that wait for each other. */
export function checkVariables(query: Query, usedElsewhere: Iterable<string> = []): void {
  const blocks = query.kind === 'query' ? query.blocks.map(mentions) : [];
  const definers = new Map<string, number>();
  blocks.forEach(({ defines }, index) => {
    for (const name of defines) {
      if (definers.has(name)) throw invalid(`The variable ${name} is defined twice. Rename one of them.`);
      definers.set(name, index);
    }
  });
  const used = new Set(usedElsewhere);
  for (const { uses } of blocks) for (const name of uses) used.add(name);
  for (const name of used) {
    if (!definers.has(name)) throw invalid(`The variable ${name} is not defined. Define it with "${name} as …".`);
  }
  for (const name of definers.keys()) {
    if (!used.has(name)) throw invalid(`The variable ${name} is defined but never used. Use it, or drop "${name} as".`);
  }
  const inWrittenOrder = blocks.every(({ uses }, index) => uses.every((name) => (definers.get(name) ?? 0) < index));
  if (!inWrittenOrder) checkOrder(blocks, definers);
}

interface Mentions {
  readonly defines: string[];
  readonly uses: string[];
  /** What the block needs before it has any node. */
  readonly startsFrom: string[];
}

function mentions(block: Block): Mentions {
  const { func, shortest } = block;
  const startsFrom: string[] = [];
  addRead(shortest ? [shortest.from, shortest.to] : func?.args, startsFrom);
  const found: Mentions = { defines: [], uses: [...startsFrom], startsFrom };
  addMentions(block, found);
  return found;
}

/** Any block or field, seen as having every member that can name a variable. */
type Node = Partial<
  Pick<PredicateField, 'as' | 'facets' | 'filter' | 'order' | 'fields'> &
    Pick<ValField, 'variable'> &
    Pick<AggregateField, 'of'> &
    Pick<MathField, 'expression'> &
    Pick<Call, 'args'>
>;

function addMentions(node: Node, found: Mentions): void {
  const { defines, uses } = found;
  if (node.as !== undefined) defines.push(node.as);
  if (typeof node.facets === 'object') for (const { as } of node.facets) if (as !== undefined) defines.push(as);
  if (node.variable !== undefined) uses.push(node.variable);
  if (node.of) addRead([node.of], uses);
  if (node.expression) addRead(partsOf(node.expression), uses);
  if (node.filter) for (const call of callsOf(node.filter)) addRead(call.args, uses);
  addRead(node.args, uses);
  addRead(node.order, uses);
  if (node.fields) for (const field of node.fields) addMentions(field, found);
}

function addRead(readers: readonly (Argument | Order | Expression)[] | undefined, names: string[]): void {
  if (!readers) return;
  for (const reader of readers) {
    if ('variable' in reader) names.push(reader.variable);
    else if (reader.kind === 'uids') for (const name of reader.variables ?? []) names.push(name);
  }
}

/** Runs the blocks in thought, each once all that it needs is there. Whatever is left over waits in a circle. */
function checkOrder(blocks: readonly Mentions[], definers: ReadonlyMap<string, number>): void {
  const waiting = new Map<string, Set<string>[]>();
  const needs = new Map<Set<string>, Mentions>();
  blocks.forEach((block, index) => {
    const names = new Set([...block.startsFrom, ...block.uses.filter((name) => definers.get(name) !== index)]);
    needs.set(names, block);
    for (const name of names) {
      if (!waiting.get(name)?.push(names)) waiting.set(name, [names]);
    }
  });
  const ready = [...needs.keys()].filter((names) => !names.size);
  for (const done of ready) {
    for (const name of needs.get(done)?.defines ?? []) {
      for (const names of waiting.get(name) ?? []) if (names.delete(name) && !names.size) ready.push(names);
    }
  }
  if (ready.length === blocks.length) return;
  const stuck = [...new Set([...needs.keys()].flatMap((names) => [...names]))].slice(0, 10);
  throw invalid(`No block can define ${stuck.join(', ')} without needing itself first. Break the cycle.`);
}

function invalid(message: string): GraphError {
  return new GraphError('invalid-query', message);
}
