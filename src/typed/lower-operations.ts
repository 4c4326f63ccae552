// A list of operations as one DQL upsert, which is a typed write's `request`. The query finds the
// nodes that the list names, and the conditions hold back every mutation unless all that it expects is true.

import { GraphError, withLocation } from '../base/errors.js';
import {
  incrementOverflow,
  missingNode,
  rowStarts,
  type CreateOperation,
  type ExpectOperation,
  type FactOperation,
  type FindOperation,
  type IncrementOperation,
  type KeyColumns,
  type NodeNames,
  type OperationList,
  type OperationOutcome,
  type OperationValue,
  type ValueColumn,
} from '../contract/operations.js';
import type { Changes, Data, MutateRequest, MutateResult } from '../contract/service.js';
import { amongUids, call, hasType, inVariables, literal, or } from '../dql/calls.js';
import type { ScalarType } from '../dql/schema-tree.js';
import { lowerQuery } from '../dql/lower.js';
import type { Block, Call, Expression, Field, Filter } from '../dql/tree.js';
import { MAX_INT, MIN_INT } from '../values/numbers.js';
import { netChanges, sumOf, type NetChange, type NetFact } from './net-changes.js';

export interface LoweredWrite {
  readonly request: MutateRequest;
  /** Reads the request's result. It throws if the conditions held the mutations back, and then nothing was changed. */
  outcomeOf(result: MutateResult): OperationOutcome;
}

/** One mutation, with what has to hold for it beside the conditions of the whole write. */
interface Section {
  readonly set: Data[];
  readonly delete: Data[];
  readonly remove: string[];
}

/** A prefix for the variables of one write. No text can be mistaken for `uid(variable)`, since it cannot know them. */
export function uniquePrefix(): string {
  return `v${Math.random().toString(36).slice(2)}_`;
}

export function lowerOperations(list: OperationList): LoweredWrite {
  return new Lowering(list);
}

class Lowering implements LoweredWrite {
  readonly request: MutateRequest;
  readonly #list: OperationList;
  readonly #prefix = uniquePrefix();
  readonly #blocks: Block[] = [];
  /** By number, a node as a mutation names it: a uid, `_:name` or `uid(variable)`. */
  readonly #names: string[] = [];
  readonly #facts: FactOperation[] = [];
  /** The numbers whose uids are part of the outcome. */
  readonly #reported: number[] = [];
  /** The variable whose block counts the nodes of a `find`. */
  #found: string | undefined;
  /** The conditions of the whole write, and the checks that tell from the query's answer which of them failed. */
  readonly #conditions: string[] = [];
  readonly #checks: ((data: Data) => void)[] = [];
  readonly #sections = new Map<string, Section>();

  constructor(list: OperationList) {
    this.#list = list;
    const main = this.#section('');
    for (const operation of list.operations) {
      if (operation.kind === 'create') this.#create(operation);
      else if (operation.kind === 'expect') this.#expect(operation);
      else if (operation.kind === 'find') this.#find(operation);
      else if (operation.kind === 'refer')
        operation.nodes.forEach((node, row) => (this.#names[node] = operation.uids[row]));
      else if (operation.kind === 'remove') for (const node of operation.nodes) main.remove.push(this.#names[node]);
      else if (operation.kind === 'alias')
        operation.nodes.forEach((node, row) => (this.#names[node] = this.#names[operation.others[row]]));
      else if (operation.kind === 'move' || ('isOrdered' in operation && operation.isOrdered))
        this.#refuse('keep edges in order. Leave out ordered(), and sort by a facet');
      else if ('hasBlobs' in operation) this.#refuse('store files. Store their URLs instead');
      else if (operation.kind !== 'increment' || operation.valueType !== 'bigfloat') this.#facts.push(operation);
      else this.#refuse('increment a bigfloat. Use a transaction');
    }
    for (const change of netChanges(this.#facts, this.#names)) this.#change(change);
    const mutations = [...this.#sections].map(([condition, section]): Changes => {
      const conditions = condition ? [condition, ...this.#conditions] : this.#conditions;
      return {
        ...section,
        keepFacets: true,
        ...(conditions.length > 0 && { cond: `@if(${conditions.join(' AND ')})` }),
      };
    });
    this.request = this.#blocks.length ? { query: { kind: 'query', blocks: this.#blocks }, mutations } : { mutations };
  }

  outcomeOf({ data = {}, uids: made }: MutateResult): OperationOutcome {
    for (const check of this.#checks) check(data);
    const uids: string[] = [];
    for (const node of this.#reported) {
      const name = this.#names[node];
      const variable = variableIn(name);
      uids[node] = variable
        ? ((answerOf(data, variable)[0]?.uid as string | undefined) ?? made[name])
        : made[name.slice(2)];
    }
    return { uids, found: this.#found === undefined ? undefined : countIn(data, this.#found) };
  }

  #refuse(what: string): never {
    throw new GraphError('unsupported', `${this.#list.name}: Dgraph cannot ${what}.`);
  }

  #soleColumn([column, ...others]: KeyColumns): ValueColumn {
    return others.length || column.valueType === 'uid' ? this.#refuse('find a node by a compound key') : column;
  }

  #section(condition: string): Section {
    const section = this.#sections.get(condition) ?? { set: [], delete: [], remove: [] };
    this.#sections.set(condition, section);
    return section;
  }

  /** Adds a block, and returns the variable of its nodes. With an `output`, the answer has it under the same name. */
  #define(func: Call, filter: Filter | undefined, output?: 'uid' | 'countUid'): string {
    const as = this.#prefix + this.#blocks.length;
    this.#blocks.push({
      name: output ? as : 'var',
      as,
      func,
      ...(filter && { filter }),
      ...(output && { fields: [{ kind: output }] }),
    });
    return as;
  }

  /** Defines the nodes of a type that some rows name. */
  #defineNamed(types: readonly string[], names: NodeNames, output: 'uid' | 'countUid'): string {
    const ofType = or(types.map(hasType));
    if ('uids' in names) return this.#define(amongUids(names.uids), ofType, output);
    const { predicate, values } = this.#soleColumn(names.key);
    const texts = values.map((value) => String(value as string));
    const wanted = texts.length > 1 ? ({ kind: 'list', values: texts } as const) : literal(texts[0]);
    return this.#define(call('eq', { kind: 'predicate', predicate }, wanted), ofType, output);
  }

  /** In a set, `uid(variable)` stands for a new node if the variable is empty. That is just what a key needs. */
  #create({ type, nodes, key: columns }: CreateOperation): void {
    const key = columns && this.#soleColumn(columns);
    const keys = key && rowsOf(key);
    for (const [row, node] of nodes.entries()) {
      const own = keys?.[row];
      const uid = (this.#names[node] = own ? `uid(${this.#defineNamed([type], { key: [own] }, 'uid')})` : `_:n${node}`);
      this.#section('').set.push({ uid, 'dgraph.type': type });
      this.#reported.push(node);
    }
    // A node that is found has its key already, so setting it changes only a new one.
    if (key) this.#facts.push({ ...key, kind: key.counts ? 'add' : 'set', nodes });
  }

  #expect(operation: ExpectOperation): void {
    const { types, nodes, target } = operation;
    const demand = (names: NodeNames, count: number, missingRow: (found: Data[]) => number) => {
      const variable = this.#defineNamed(types, names, 'uid');
      this.#conditions.push(`eq(len(${variable}), ${count})`);
      this.#checks.push((data) => {
        const found = answerOf(data, variable);
        if (found.length !== count) throw missingNode(this.#list, operation, missingRow(found));
      });
      return variable;
    };
    if ('key' in target) {
      for (const [row, column] of rowsOf(this.#soleColumn(target.key)).entries()) {
        this.#names[nodes[row]] = `uid(${demand({ key: [column] }, 1, () => row)})`;
        this.#reported.push(nodes[row]);
      }
      return;
    }
    nodes.forEach((node, row) => (this.#names[node] = target.uids[row]));
    demand(target, new Set(target.uids).size, (found) => {
      const existing = new Set(found.map(({ uid }) => uid));
      return target.uids.findIndex((uid) => !existing.has(uid));
    });
  }

  #find({ type, nodes, target }: FindOperation): void {
    if ('query' in target) this.#blocks.push(...lowerQuery(target.query, `${target.variable}_`).blocks);
    this.#found =
      'query' in target
        ? this.#define(inVariables(target.variable), undefined, 'countUid')
        : this.#defineNamed([type], target, 'countUid');
    this.#names[nodes[0]] = `uid(${this.#found})`;
    this.#conditions.push(`gt(len(${this.#found}), 0)`);
  }

  #change(change: NetChange): void {
    const { node: uid, operation, increment } = change;
    const { predicate } = operation;
    if (operation.kind === 'set' && operation.reverse) return this.#replaceSources(change, operation.reverse);
    if (increment) this.#increment(uid, increment.operation, increment.amount);
    const variable = variableIn(uid);
    const isDefault = operation.kind === 'set' && operation.isDefault;
    const section = this.#section(isDefault && variable ? `eq(len(${variable}), 0)` : '');
    const keyFor = (lang: string) => (lang ? `${predicate}@${lang}` : predicate);
    const toJson = (fact: NetFact) => factAsJson(predicate, change.valueType, fact);
    if (!uid.startsWith('_:')) {
      for (const lang of change.cleared) section.delete.push({ uid, [keyFor(lang)]: null });
      for (const value of change.deleted)
        section.delete.push({ uid, [predicate]: toJson({ value, lang: '', facets: undefined }) });
    }
    const facts = [...change.facts.values()];
    if (!change.isList) for (const fact of facts) section.set.push({ uid, [keyFor(fact.lang)]: toJson(fact) });
    else if (facts.length) section.set.push({ uid, [predicate]: facts.map(toJson) });
  }

  #replaceSources({ node: uid, operation: { predicate }, facts }: NetChange, type: string): void {
    const section = this.#section('');
    const staying: string[] = [];
    for (const fact of facts.values()) {
      const source = fact.value as string;
      section.set.push({ uid: source, [predicate]: factAsJson(predicate, 'uid', { ...fact, value: uid }) });
      if (source.startsWith('0x')) staying.push(source);
    }
    // An edge that is deleted by its two ends loses its facets, so those that stay are left out.
    const ofType = call('type', literal(type));
    const filter: Filter = staying.length
      ? { kind: 'and', operands: [ofType, { kind: 'not', operand: amongUids(staying) }] }
      : ofType;
    const as = this.#prefix + this.#blocks.length;
    this.#blocks.push({
      name: 'var',
      func: nodesCall(uid),
      fields: [{ kind: 'predicate', predicate, reverse: true, as, filter }],
    });
    section.delete.push({ uid: `uid(${as})`, [predicate]: { uid } });
  }

  #increment(uid: string, operation: IncrementOperation, amount: OperationValue): void {
    const { predicate } = operation;
    const has = call('has', { kind: 'predicate', predicate });
    const first = { [predicate]: sumOf(operation, operation.start, amount) };
    const lacking = this.#define(nodesCall(uid), { kind: 'not', operand: has });
    this.#section(`gt(len(${lacking}), 0)`).set.push({ uid: `uid(${lacking})`, ...first });
    const variable = variableIn(uid);
    if (variable && variable !== this.#found) this.#section(`eq(len(${variable}), 0)`).set.push({ uid, ...first });

    const holding = this.#prefix + this.#blocks.length;
    const [before, after] = [`${holding}_before`, `${holding}_after`];
    const isDecrease = (amount as number) < 0;
    const size = String(amount as number).replace('-', '');
    const constant: Expression = {
      kind: /^\d{1,19}$/.test(size) && operation.valueType === 'int' ? 'int' : 'float',
      value: size,
    };
    const operands: Expression[] = [{ kind: 'variable', variable: before }, constant];
    const fields: Field[] = [
      { kind: 'predicate', predicate, as: before },
      { kind: 'math', as: after, expression: { kind: 'operation', name: isDecrease ? '-' : '+', operands } },
    ];
    // A node whose sum would overflow is kept out of the arithmetic, and holds the whole write back.
    const [overflows, bound] = [isDecrease ? 'lt' : 'gt', literal(String(lastBefore(operation, amount)))];
    const beyond = call(overflows, { kind: 'predicate', predicate }, bound);
    const filter: Filter = { kind: 'and', operands: [has, { kind: 'not', operand: beyond }] };
    this.#blocks.push({ name: 'var', as: holding, func: nodesCall(uid), filter, fields });
    this.#section(`gt(len(${holding}), 0)`).set.push({ uid: `uid(${holding})`, [predicate]: `val(${after})` });
    const overflowing = this.#define(nodesCall(uid), beyond, 'countUid');
    this.#conditions.push(`eq(len(${overflowing}), 0)`);
    this.#checks.push((data) => {
      if (countIn(data, overflowing)) throw withLocation(incrementOverflow(operation), this.#list.name);
    });
  }
}

function factAsJson(predicate: string, type: ScalarType | undefined, { value, facets = {} }: NetFact): unknown {
  if (type !== 'uid') return type === 'datetime' ? new Date(value as number) : value;
  const named = Object.entries(facets).map(([key, facet]) => [`${predicate}|${key}`, facet]);
  return { uid: value, ...Object.fromEntries(named) };
}

/** The last stored number to which `amount` can be added. */
function lastBefore({ valueType, staysSafe }: IncrementOperation, amount: OperationValue): number | bigint {
  const sign = (amount as number) < 0 ? -1 : 1;
  if (valueType !== 'int') return sign * Number.MAX_VALUE - Number(amount);
  const limit = staysSafe ? BigInt(sign * Number.MAX_SAFE_INTEGER) : sign < 0 ? MIN_INT : MAX_INT;
  return limit - BigInt(amount as number);
}

/** Each row of a column as a column of its own. */
function rowsOf(column: ValueColumn): ValueColumn[] {
  const { predicate, valueType, values } = column;
  const starts = rowStarts(column);
  return Array.from(starts.subarray(1), (end, row) => ({
    predicate,
    valueType,
    values: values.slice(starts[row], end),
  }));
}

function variableIn(name: string): string | undefined {
  return name.startsWith('uid(') ? name.slice(4, -1) : undefined;
}

function nodesCall(name: string): Call {
  const variable = variableIn(name);
  return variable ? inVariables(variable) : amongUids([name]);
}

function answerOf(data: Data, block: string): Data[] {
  return (data[block] ?? []) as Data[];
}

function countIn(data: Data, block: string): number {
  return (answerOf(data, block)[0]?.count ?? 0) as number;
}
