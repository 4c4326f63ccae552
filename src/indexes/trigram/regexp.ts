import { messageOf } from '../../base/errors.js';
import { intersection, NO_UIDS, type Uids } from '../../posting/uids.js';
import { DfaMatcher } from '../../regexp/matcher.js';
import { compileProgram } from '../../regexp/program.js';
import type { Index, Search, SearchFunction } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { invalidCall } from '../scalar/arguments.js';
import { filterByValue } from '../scalar/filter-by-value.js';
import { requiredTrigrams } from './required.js';
import { countWithAny, MAX_CANDIDATES_WITHOUT_INDEX, nodesWithAny } from './trigrams.js';

/** Testing one value costs about as much as collecting this many postings. */
const VALUE_COST = 100;

interface Compiled {
  readonly source: string;
  readonly flags: string;
  readonly pattern: DfaMatcher;
  clauses?: number[][];
}

/** A filter runs its pattern once for the estimate, then for each language and each level of a recursion. */
let latest: Compiled | undefined;

export const regexp: SearchFunction = {
  name: 'regexp',
  types: ['string', 'default'],

  async search(search) {
    const compiled = compile(search);
    const { pattern } = compiled;
    const candidates = await candidatesFor(search, compiled);
    const uids = await filterByValue(
      search.column,
      candidates,
      ({ value }) => typeof value === 'string' && value !== '' && pattern.test(value),
    );
    return { uids };
  },

  async estimate(search) {
    const index = search.column.index('trigram');
    return index && (await byRarity(index, await clausesOf(search, compile(search)))).at(0)?.count;
  },
};

function compile(search: Search): Compiled {
  const [argument] = search.args;
  if (search.args.length !== 1 || argument.kind !== 'regexp')
    throw invalidCall(search, 'needs one pattern, such as /^ab+/i');
  const source = argument.pattern;
  const flags = argument.ignoreCase ? 'mi' : 'm';
  if (latest?.source === source && latest.flags === flags) return latest;
  try {
    return (latest = { source, flags, pattern: new DfaMatcher(compileProgram(source, flags)) });
  } catch (error) {
    throw invalidCall(search, `needs RE2 syntax, which has no back-references or look-around: ${messageOf(error)}`);
  }
}

async function clausesOf({ column }: Search, compiled: Compiled): Promise<number[][]> {
  return (compiled.clauses ??= await column.task.runCoroutine(requiredTrigrams(compiled.pattern.program)));
}

async function candidatesFor(search: Search, compiled: Compiled): Promise<Uids> {
  const { column, within } = search;
  const { predicate } = column;
  const index = column.index('trigram');
  if (within && (!index || within.length <= MAX_CANDIDATES_WITHOUT_INDEX)) return within;
  if (!index) throw missingIndex('regexp', { ...predicate, type: 'string' }, 'trigram');
  const clauses = await clausesOf(search, compiled);
  if (!within && !clauses.length) {
    const filter = `func: has(${predicate.name})) @filter(regexp(…))`;
    throw invalidCall(
      search,
      `needs a pattern with three fixed characters in a row. To test every value, write (${filter}`,
    );
  }

  let candidates = within;
  for (const { trigrams, count } of await byRarity(index, clauses)) {
    if (candidates && count > candidates.length * VALUE_COST) break;
    const uids = await nodesWithAny(index, trigrams);
    candidates = candidates ? intersection(candidates, uids) : uids;
  }
  if (candidates !== within) search.trace?.('trigram', { candidates: candidates?.length });
  return candidates ?? NO_UIDS;
}

async function byRarity(index: Index, clauses: readonly number[][]): Promise<{ trigrams: number[]; count: number }[]> {
  const counted = [];
  for (const trigrams of clauses) counted.push({ trigrams, count: await countWithAny(index, trigrams) });
  return counted.sort((a, b) => a.count - b.count);
}
