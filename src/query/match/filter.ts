import type { Filter } from '../../dql/tree.js';
import { searchFunction } from '../../indexes/registry.js';
import { difference, NO_UIDS, union, type Uids } from '../../posting/uids.js';
import type { Context } from '../context.js';
import { bindCall } from './calls.js';
import type { Matcher } from './matcher.js';

/** So few nodes are tested sooner than the parts of a filter are put in order. */
const FEW = 32;

/** In the result, `filtersFirst` means that a node's fate depends on which others are tested with it. */
export function bindFilter(context: Context, filter: Filter): Matcher {
  if (filter.kind === 'call') return bindCall(context, filter);
  if (filter.kind === 'not') return noneOf(bindFilter(context, filter.operand));
  const parts = filter.operands.map((operand) => bindFilter(context, operand));
  return filter.kind === 'and' ? allOf(context, parts) : anyOf(context, parts);
}

/** Whether the bound filter will have `filtersFirst`. */
export function comparesNodes(filter: Filter | undefined): boolean {
  if (!filter) return false;
  if (filter.kind === 'call') return searchFunction(filter.name)?.filtersFirst === true;
  return filter.kind === 'not' ? comparesNodes(filter.operand) : filter.operands.some(comparesNodes);
}

/** Evaluates a filter whose functions are plain truths. */
export function evaluate<Subject>(
  filter: Filter,
  bind: (call: Extract<Filter, { kind: 'call' }>) => (subject: Subject) => boolean,
): (subject: Subject) => boolean {
  if (filter.kind === 'call') return bind(filter);
  if (filter.kind === 'not') {
    const test = evaluate(filter.operand, bind);
    return (subject) => !test(subject);
  }
  const tests = filter.operands.map((operand) => evaluate(operand, bind));
  if (filter.kind === 'and') return (subject) => tests.every((test) => test(subject));
  return (subject) => tests.some((test) => test(subject));
}

/** The part that matches the fewest nodes leads, and each of the others narrows what is left. */
export function allOf(context: Context, parts: readonly Matcher[]): Matcher {
  const written = [...parts.filter((part) => !part.filtersFirst), ...parts.filter((part) => part.filtersFirst)];
  let planned: Promise<Plan> | undefined;
  const plan = () => (planned ??= planOf(written));
  return {
    filtersFirst: dependsOnCompany(parts),
    async find(within) {
      let uids = within;
      // Every part runs, even on no nodes, so that a mistake in one is reported whatever the data.
      for (const part of within && within.length <= FEW ? written : (await plan()).parts) {
        ({ uids } = await part.find(uids));
        if (context.due(uids.length + FEW)) await context.task.pause();
      }
      return { uids: uids ?? NO_UIDS };
    },
    estimate: async () => (dependsOnCompany(parts) ? undefined : (await plan()).estimate),
  };
}

interface Plan {
  readonly parts: readonly Matcher[];
  readonly estimate: number | undefined;
}

async function planOf(parts: readonly Matcher[]): Promise<Plan> {
  const sized: { part: Matcher; size: number }[] = [];
  const others: Matcher[] = [];
  for (const part of parts) {
    const size = sized.at(-1)?.size;
    const estimate = size !== undefined && size <= FEW ? undefined : await part.estimate?.();
    if (estimate === undefined) others.push(part);
    else sized.push({ part, size: estimate });
  }
  sized.sort((a, b) => a.size - b.size);
  return { parts: [...sized.map(({ part }) => part), ...others], estimate: sized.at(0)?.size };
}

function anyOf(context: Context, parts: readonly Matcher[]): Matcher {
  return {
    filtersFirst: dependsOnCompany(parts),
    async find(within) {
      let found: Uids = NO_UIDS;
      for (const part of parts) {
        const { uids } = await part.find(within && (part.filtersFirst ? within : difference(within, found)));
        found = union(found, uids);
        if (context.due((within ?? found).length + FEW)) await context.task.pause();
      }
      return { uids: found };
    },
    async estimate() {
      let sum = 0;
      for (const part of parts) {
        const estimate = await part.estimate?.();
        if (estimate === undefined) return undefined;
        sum += estimate;
      }
      return sum;
    },
  };
}

function noneOf(part: Matcher): Matcher {
  return {
    filtersFirst: part.filtersFirst,
    find: async (within = NO_UIDS) => ({ uids: difference(within, (await part.find(within)).uids) }),
  };
}

function dependsOnCompany(parts: readonly Matcher[]): true | undefined {
  return parts.some((part) => part.filtersFirst) || undefined;
}
