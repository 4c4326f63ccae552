// Collects the blocks and variables of one typed query or write, and builds the nodes that name fields.

import { call, matchNothing, type Condition } from '../dql/calls.js';
import type { Hop } from '../dql/question-tree.js';
import type { ScalarType } from '../dql/schema-tree.js';
import type { Block, Call, DataQuery, Filter, PredicateArgument } from '../dql/tree.js';
import { optionTexts, type Input } from './input.js';
import { forwardOf, isFacet, ownerOf, storedType, type EdgeMember, type Member, type Model } from './model.js';

export class QueryBuilder {
  readonly blocks: Block[] = [];
  types: Record<string, ScalarType> = {};
  /** The keys of the result's objects, as one text. The blocks do not show them all. */
  resultKeys = '';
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
    if (member.kind === 'edge' && member.through) for (const step of member.through.steps) this.expectType(step);
    else if (!isFacet(member)) this.types[member.predicate] = storedType(member.kind);
  }

  noteResultKeys(keys: readonly string[]): void {
    this.resultKeys += JSON.stringify(keys);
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

  /** Takes in the blocks and types of a builder that has finished. Its variables must have another prefix. */
  include({ blocks, types, resultKeys }: QueryBuilder): void {
    this.resultKeys += resultKeys;
    if (blocks.length) this.blocks.push(...blocks);
    this.types = Object.assign({ ...types }, this.types);
  }

  finish(blocks: readonly Block[] = []): DataQuery {
    return { kind: 'query', blocks: this.blocks.length ? this.blocks.concat(blocks) : blocks };
  }
}

/** Adds those of the named arguments that are given. The function itself checks their values. */
export function withOptions(func: Call, given: Input): Call {
  const options = optionTexts(given);
  return options ? { kind: 'call', name: func.name, args: func.args, options } : func;
}

export function uidIsOneOf(uids: readonly string[]): Call {
  return uids.length ? call('uid', { kind: 'uids', uids }) : matchNothing();
}

export function predicateArgument(member: Member, lang?: string): PredicateArgument {
  const { predicate } = member;
  if (member.kind === 'edge' && member.through) return { kind: 'predicate', ...hopOf(member) };
  if (member.kind === 'edge' && member.via !== undefined) return { kind: 'predicate', predicate, reverse: true };
  return lang === undefined ? { kind: 'predicate', predicate } : { kind: 'predicate', predicate, lang };
}

/** True for a reverse edge whose predicate several types share, so that it also leads to nodes of the others. */
export function isShared({ via, predicate, target }: EdgeMember): boolean {
  return via !== undefined && predicate !== `${target.name}.${via}`;
}

export function hopOf(edge: EdgeMember): Hop {
  const { predicate, via, target, through, label } = edge;
  if (through) return { predicate: label, through: through.hops };
  if (via === undefined) return { predicate };
  return isShared(edge) ? { predicate, reverse: true, type: target.name } : { predicate, reverse: true };
}

/** As `hopOf`, among nodes of several types, of which others may have edges of the same predicate. */
export function stepOf(edge: EdgeMember): Hop {
  const { via, predicate, label, through } = edge;
  const othersHaveIt = via === undefined ? predicate !== label : !through && forwardOf(edge).target.variants;
  return othersHaveIt ? { ...hopOf(edge), source: ownerOf(edge).name } : hopOf(edge);
}

/** The nodes of a type that meet a condition, as the members of a block or a filter that name them. */
export function nodesWhere({ name: type }: Model, filter: Condition): { type: string; filter?: Filter } {
  return filter ? { type, filter } : { type };
}
