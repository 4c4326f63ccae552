// The checks of the variables that a query's blocks define and use.

import { GraphError } from '../base/errors.js';
import { blame, type ErrorSource } from './blame.js';
import type { Block, Query } from './tree.js';
import { startVariables, variableRefsOf, type VariableRefs } from './variable-refs.js';

/** What a block defines, and what it needs from other blocks. */
export function blockVariables(block: Block): { defines: string[]; uses: string[] } {
  const { defines, uses } = variableRefsOf(block);
  if (!uses.length) return { defines, uses };
  const needed = new Set(uses);
  for (const name of defines) needed.delete(name);
  return { defines, uses: [...needed] };
}

/** Refuses a variable that is undefined, unused or defined twice, and blocks that wait for each other. */
export function checkVariables(query: Query, usedElsewhere: Iterable<string> = []): void {
  const written = query.kind === 'query' ? query.blocks : [];
  const blocks = written.map((block) => variableRefsOf(block));
  const definers = new Map<string, number>();
  blocks.forEach(({ defines }, index) => {
    for (const name of defines) {
      if (definers.has(name))
        throw invalid(`The variable ${name} is defined twice. Rename one of them.`, { variable: name, definition: 1 });
      definers.set(name, index);
    }
  });
  const used = new Set(usedElsewhere);
  for (const { uses } of blocks) for (const name of uses) used.add(name);
  for (const name of used) {
    if (!definers.has(name))
      throw invalid(`The variable ${name} is not defined. Define it with "${name} as …".`, { variable: name });
  }
  for (const name of definers.keys()) {
    if (!used.has(name))
      throw invalid(`The variable ${name} is defined but never used. Use it, or drop "${name} as".`, {
        variable: name,
        definition: 0,
      });
  }
  const inWrittenOrder = blocks.every(({ uses }, index) => uses.every((name) => (definers.get(name) ?? 0) < index));
  if (!inWrittenOrder) checkOrder(written, definers);
}

/** Sorts the blocks topologically. Any that are left over depend on each other in a cycle. */
function checkOrder(blocks: readonly Block[], definers: ReadonlyMap<string, number>): void {
  const waiting = new Map<string, Set<string>[]>();
  const needs = new Map<Set<string>, VariableRefs>();
  blocks.forEach((block, index) => {
    const refs = variableRefsOf(block);
    const names = new Set([...startVariables(block), ...refs.uses.filter((name) => definers.get(name) !== index)]);
    needs.set(names, refs);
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
  throw invalid(`No block can define ${stuck.join(', ')} without needing itself first. Break the cycle.`, {
    variable: stuck[0],
  });
}

function invalid(message: string, source: ErrorSource): GraphError {
  return blame(new GraphError('invalid-query', message), source);
}
