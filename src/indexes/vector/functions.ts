// similar_to, nearest and distance: their arguments and options.

import { indexOf, type Uids } from '../../posting/uids.js';
import { toText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { callLabel, checkOption, refuseCall } from '../calls.js';
import type { FunctionCall, Hits, IndexOption, Search } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { enumOption, integerOption, NUMBER_OPTION } from '../options.js';
import type { Neighbour } from './exact.js';
import { findNearest } from './nearest.js';
import { readTarget, vectorIndexOf } from './target.js';

const MAX_COUNT = 2 ** 32 - 1;
const SEARCH_OPTIONS = { effort: integerOption(MAX_COUNT), exact: enumOption(['true', 'false']) };
const NEAREST_OPTIONS = { ...SEARCH_OPTIONS, maxdistance: NUMBER_OPTION };

function checkCall(
  call: FunctionCall,
  parameters: readonly string[],
  options: Readonly<Record<string, IndexOption>>,
): void {
  const { predicate } = call.column;
  if (call.args.length !== parameters.length) {
    refuseCall(call, `expected ${call.name}(${[predicate.name, ...parameters].join(', ')})`);
  }
  for (const [name, text] of Object.entries(call.options)) {
    if (!Object.hasOwn(options, name)) {
      refuseCall(call, `there is no option "${name}"; it takes ${Object.keys(options).join(' and ') || 'none'}`);
    }
    checkOption(call, name, text, options[name]);
  }
}

function countOf(search: Search): number {
  const [argument] = search.args;
  let text = argument.kind === 'literal' ? argument.value : '';
  if (argument.kind === 'values' && argument.values.length <= 1) text = argument.values.map(toText)[0] ?? '0';
  if (!/^\d+$/.test(text)) refuseCall(search, `k is "${text}"; expected how many nodes to find, such as 10`);
  return Math.min(Number(text), MAX_COUNT);
}

/** `prefilter` is what applies before k is counted. */
async function neighboursOf(search: Search, prefilter: Pick<Search, 'within' | 'accept'>): Promise<Neighbour[]> {
  const { column, options, trace } = search;
  checkCall(search, ['k', 'target'], search.name === 'nearest' ? NEAREST_OPTIONS : SEARCH_OPTIONS);
  const k = Math.min(countOf(search), search.limit ?? Infinity);
  const exact = options.exact === 'true';
  if (!exact && !vectorIndexOf(column)) throw missingIndex(search.name, column.predicate, 'hnsw');
  const target = await readTarget(callLabel(search), column, search.args[1]);
  if (!target || !k) return [];
  const effort = options.effort === undefined ? undefined : Number(options.effort);
  const { within, accept } = prefilter;
  // What an index misses depends on all the vectors in it.
  return findNearest({ column, target, k, effort, exact: exact || search.isolated, within, accept, trace });
}

function hitsOf(neighbours: Neighbour[]): Required<Hits> {
  neighbours.sort((a, b) => a.uid - b.uid);
  const uids = new Uint32Array(neighbours.length);
  neighbours.forEach(({ uid }, i) => (uids[i] = uid));
  return { uids, scores: neighbours.map(({ distance }) => distance) };
}

export async function nearest(search: Search): Promise<Hits> {
  const bound = Number(search.options.maxdistance ?? Infinity);
  return hitsOf((await neighboursOf(search, search)).filter((neighbour) => neighbour.distance <= bound));
}

/** As in Dgraph, the k are chosen from the whole store, and a filter only removes some. */
export async function similarTo(search: Search): Promise<Hits> {
  const { within } = search;
  const { uids } = hitsOf(await neighboursOf(search, {}));
  return { uids: within ? uids.filter((uid) => indexOf(within, uid) >= 0) : uids };
}

export async function distance(call: FunctionCall, uids: Uids): Promise<(Value | undefined)[]> {
  checkCall(call, ['target'], {});
  const target = await readTarget(callLabel(call), call.column, call.args[0]);
  return (await call.column.values(uids)).map((values, i) => {
    const value = target?.measure(values, uids[i]);
    return value === undefined ? undefined : { type: 'float', value };
  });
}
