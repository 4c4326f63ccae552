// Which variables a query's blocks define and use.

import { GraphError } from '../base/errors.js';
import type { Argument, Block, Field, Filter, Query } from './tree.js';
import { callsAt, callsOf, fieldsUnder, partsOf } from './walk.js';

/** What a block defines, and what it needs from other blocks. */
export function blockVariables(block: Block): { defines: string[]; uses: string[] } {
  const { defines, uses } = mentions(block);
  const own = new Set(defines);
  return { defines, uses: [...new Set(uses)].filter((name) => !own.has(name)) };
}

/** The variables that a filter or a condition reads. */
export function filterVariables(filter: Filter | undefined): string[] {
  return callsOf(filter).flatMap(({ args }) => args.flatMap(argumentVariables));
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
  const used = new Set([...blocks.flatMap(({ uses }) => uses), ...usedElsewhere]);
  for (const name of used) {
    if (!definers.has(name)) throw invalid(`The variable ${name} is not defined. Define it with "${name} as …".`);
  }
  for (const name of definers.keys()) {
    if (!used.has(name)) throw invalid(`The variable ${name} is defined but never used. Use it, or drop "${name} as".`);
  }
  if (definers.size) checkOrder(blocks, definers);
}

interface Mentions {
  readonly defines: string[];
  readonly uses: string[];
  /** What the block needs before it has any node. */
  readonly startsFrom: string[];
}

function mentions(block: Block): Mentions {
  const { func, shortest } = block;
  const nodes = [block, ...fieldsUnder(block)];
  const ends = shortest ? [shortest.from, shortest.to].flatMap(argumentVariables) : [];
  return {
    defines: nodes.flatMap(definedAt),
    uses: [...ends, ...nodes.flatMap(usedAt)],
    startsFrom: [...ends, ...filterVariables(func)],
  };
}

function definedAt(node: Block | Field): string[] {
  const facets = 'facets' in node && typeof node.facets === 'object' ? node.facets : [];
  return [node, ...facets].flatMap((named) => ('as' in named && named.as !== undefined ? [named.as] : []));
}

function usedAt(node: Block | Field): string[] {
  const readers = [
    node,
    ...(('order' in node && node.order) || []),
    ...('of' in node ? [node.of] : []),
    ...('expression' in node ? partsOf(node.expression) : []),
  ];
  return [
    ...readers.flatMap((reader) => ('variable' in reader && reader.variable !== undefined ? [reader.variable] : [])),
    ...callsAt(node).flatMap(filterVariables),
  ];
}

function argumentVariables(argument: Argument): readonly string[] {
  return argument.kind === 'uids' ? (argument.variables ?? []) : 'variable' in argument ? [argument.variable] : [];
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
