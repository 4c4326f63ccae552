// Builds the nodes of a query tree in their canonical form, and collects the blocks of one query.

import { call, literal, matchNothing } from '../dql/calls.js';
import type { ScalarType } from '../dql/schema-tree.js';
import type { Block, Call, DataQuery, Filter, PredicateArgument } from '../dql/tree.js';
import { optionTexts, type Input } from './input.js';
import { isFacet, storedType, type Member, type Model } from './model.js';

/** A filter, or undefined for one that every node passes. */
export type Condition = Filter | undefined;

export class QueryBuilder {
  readonly blocks: Block[] = [];
  readonly types: Record<string, ScalarType> = {};
  readonly #prefix: string;
  #variables = 0;

  /** When `strict` is set, an undefined condition is an error, since leaving it out would pick the wrong nodes. */
  constructor(
    public strict = false,
    prefix = 'v',
  ) {
    this.#prefix = prefix;
  }

  /** Notes that the query depends on the field's type. */
  expectType(member: Member): void {
    if (!isFacet(member)) this.types[member.predicate] = storedType(member.kind);
  }

  variable(): string {
    return this.#prefix + this.#variables++;
  }

  /** Adds a block without output, and returns the variable that holds its nodes. */
  define(block: Omit<Block, 'name'>): string {
    const as = this.variable();
    this.blocks.push({ name: 'var', as, ...block });
    return as;
  }

  finish(...blocks: Block[]): DataQuery {
    return { kind: 'query', blocks: [...this.blocks, ...blocks] };
  }
}

/** Adds those of the named arguments that are given. The function itself checks their values. */
export function withOptions(func: Call, given: Input): Call {
  const options = optionTexts(given);
  return options ? { ...func, options } : func;
}

export function uidIsOneOf(uids: readonly string[]): Call {
  return uids.length ? call('uid', { kind: 'uids', uids }) : matchNothing();
}

export function predicateArgument(member: Member, lang?: string): PredicateArgument {
  const { predicate } = member;
  if (member.kind === 'edge' && member.via !== undefined) return { kind: 'predicate', predicate, reverse: true };
  return lang === undefined ? { kind: 'predicate', predicate } : { kind: 'predicate', predicate, lang };
}

export function not(condition: Condition): Filter {
  if (!condition) return matchNothing();
  return condition.kind === 'not' ? condition.operand : { kind: 'not', operand: condition };
}

export function and(conditions: readonly Condition[]): Condition {
  return join('and', conditions);
}

/** No operand is dropped, even beside one that always holds: DQL refuses a variable that nothing uses. */
export function or(conditions: readonly Condition[]): Condition {
  return (
    join(
      'or',
      conditions.map((condition) => condition ?? not(matchNothing())),
    ) ?? matchNothing()
  );
}

function join(kind: 'and' | 'or', conditions: readonly Condition[]): Condition {
  const operands: Filter[] = [];
  for (const condition of conditions) for (const operand of operandsOf(kind, condition)) operands.push(operand);
  return operands.length > 1 ? { kind, operands } : operands[0];
}

function operandsOf(kind: 'and' | 'or', condition: Condition): readonly Filter[] {
  if (!condition) return [];
  return condition.kind === kind ? condition.operands : [condition];
}

export function typeOf(model: Model): Call {
  return call('type', literal(model.name));
}

/** The functions that can start a block, those first that are likely to find the fewest nodes. */
const ROOTS = [
  'type',
  'uid',
  'eq',
  'contains',
  'ngram',
  'allofterms',
  'alloftext',
  'near',
  'within',
  'intersects',
  'inbox',
  'anyofterms',
  'anyoftext',
  'between',
  'lt',
  'le',
  'gt',
  'ge',
  'has',
];

function selectivityRank(model: Model, filter: Filter): number {
  if (filter.kind !== 'call' || filter.args[0].kind === 'count') return Infinity;
  const [subject] = filter.args;
  if (subject.kind === 'uids' && subject.uids) return 0;
  if (subject.kind === 'predicate' && filter.name === 'eq') {
    for (const member of model.members.values()) {
      if (member.kind === 'edge' || member.predicate !== subject.predicate) continue;
      if (member.isUnique) return 1;
      if (member.indexedAs.includes('bool')) return ROOTS.indexOf('has');
      // A cursor compares its sort keys, which may have no index.
      if (!member.indexedAs.some((index) => /^(exact|hash|sorted)$/.test(index))) return Infinity;
    }
  }
  return ROOTS.indexOf(filter.name) + 1 || Infinity;
}

/** The nodes of a type that meet a condition: its narrowest indexed part is the root, and the rest the filter. */
export function chooseRoot(model: Model, condition: Condition): { func: Call; filter?: Filter } {
  const conjuncts = operandsOf('and', condition);
  let root: Filter | undefined;
  let narrowest = Infinity;
  for (const conjunct of conjuncts) {
    const breadth = selectivityRank(model, conjunct);
    if (breadth < narrowest) [root, narrowest] = [conjunct, breadth];
  }
  const type = typeOf(model);
  const filter = root ? and([...conjuncts.filter((conjunct) => conjunct !== root), type]) : condition;
  const func = (root as Call | undefined) ?? type;
  return filter ? { func, filter } : { func };
}
