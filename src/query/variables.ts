import { GraphError } from '../base/errors.js';
import { blame } from '../dql/blame.js';
import type { UidsArgument } from '../dql/tree.js';
import { filled } from '../graph/column.js';
import { difference, gallop, indexOf, NO_UIDS, UidBuffer, union, unionAll, type Uids } from '../posting/uids.js';
import { MAX_UID, type Value } from '../values/value.js';
import type { Cells, Level } from './level.js';
import { keepRows, realign } from './rows.js';

export interface Variable {
  readonly uids: Uids;
  /** One for each node. Absent in a uid variable. */
  readonly values?: readonly Value[];
  /** Set when the variable is one value rather than a map: it is then filed under `NO_NODE`. */
  readonly constant?: true;
  /** The nodes that a `count(uid)` has counted. */
  readonly counted?: Uids;
  /** The nodes as their block listed them, when it was ranked or sorted. */
  readonly ranking?: Uint32Array;
  /** Set when `ranking` is a path, which `uid()` keeps in order. */
  readonly isPath?: true;
  /** The level whose nodes the values belong to. */
  readonly level?: Level;
  /** Gives the value of a node that an earlier definition has too. Without it, the later value stands. */
  readonly add?: (earlier: Value, later: Value) => Value;
  /** Set when the values are those of a `@collate` predicate, whose order `min` and `max` follow. */
  readonly collate?: true;
}

/** The placeholder uid of a value that belongs to no node, so that `q(func: uid(total)) { val(total) }` can show a constant. */
export const NO_NODE: Uids = new Uint32Array(1);

const EMPTY: Variable = { uids: NO_UIDS };

/** The variables of a request. One that is defined again, as at each level of a recursion, accumulates. */
export class VariableTable {
  private readonly definitions = new Map<string, Variable[]>();

  define(name: string, variable: Variable): void {
    if (!this.definitions.get(name)?.push(variable)) this.definitions.set(name, [variable]);
  }

  /** Defines a value variable over the nodes of a level that have a value. */
  defineValues(
    name: string,
    level: Level,
    cells: Cells,
    { add, collate }: Pick<Variable, 'add' | 'collate'> = {},
  ): void {
    const values = cells.filter((cell) => cell !== undefined);
    const { uids: all } = level;
    const uids = values.length === all.length ? all : keepRows(all, (row) => cells[row] !== undefined);
    this.define(name, { uids, values, level, add, collate });
  }

  defineConstant(name: string, value: Value | undefined): void {
    this.define(name, { uids: value ? NO_NODE : NO_UIDS, values: value ? [value] : [], constant: true });
  }

  defineCount(name: string, counted: Uids): void {
    this.define(name, countOf(counted));
  }

  /** Merges the definitions of each name. A name that has none becomes an empty variable. */
  declare(names: readonly string[]): void {
    for (const name of names) {
      if (this.definitions.has(name)) this.get(name);
      else this.definitions.set(name, []);
    }
  }

  /** Returns a function that undoes every definition made under these names after this call. */
  mark(names: readonly string[]): () => void {
    const before = names.map((name) => this.definitions.get(name)?.slice());
    return () => {
      names.forEach((name, i) => (before[i] ? this.definitions.set(name, before[i]) : this.definitions.delete(name)));
    };
  }

  get(name: string): Variable {
    const definitions = this.definitionsOf(name);
    if (definitions.length > 1) definitions.splice(0, definitions.length, merge(definitions));
    return definitions[0] ?? EMPTY;
  }

  /** The latest definition alone. */
  latest(name: string): Variable {
    return this.definitionsOf(name).at(-1) ?? EMPTY;
  }

  /** The variable with its values. Refuses a variable that holds only nodes. */
  valued(name: string): Required<Pick<Variable, 'values'>> & Variable {
    const variable = this.get(name);
    if (variable.values || !variable.uids.length) return { ...variable, values: variable.values ?? [] };
    const advice = `Define it on a value, as in "${name} as age", or use uid(${name}).`;
    throw misused(name, `holds nodes, not values. ${advice}`);
  }

  /** The variable's value for each of these nodes. */
  cells(name: string, uids: Uids): Cells {
    const variable = this.get(name);
    return realign(variable.values ?? [], variable.uids, uids, undefined);
  }

  /** The union of the literals and variables in `uid(…)`. A literal beyond 32 bits is left out. */
  nodes({ uids, variables }: Omit<UidsArgument, 'kind'>): Uids {
    const given = new UidBuffer(uids?.length ?? 0);
    if (uids) for (let i = 0; i < uids.length; i++) if (Number(uids[i]) <= MAX_UID) given.push(Number(uids[i]));
    return variables
      ? unionAll([...variables.map((name) => this.get(name).uids), given.toSet()].filter(({ length }) => length))
      : given.toSet();
  }

  /** For a mutation: the nodes of a variable. A constant has none. */
  uids(name: string): Uids {
    return difference(this.get(name).uids, NO_NODE);
  }

  /** For a mutation: a node's own entry, or the constant. Refuses a variable that holds only nodes. */
  value(name: string, uid: number): Value | undefined {
    const { uids, values, constant } = this.get(name);
    if (values || !uids.length) return values?.[constant ? 0 : indexOf(uids, uid)];
    const advice = `Use uid(${name}), which stands for all of its nodes whatever the subject.`;
    throw new GraphError(
      'invalid-mutation',
      `The variable ${name} holds nodes, so val(${name}) has no value. ${advice}`,
    );
  }

  /** For a mutation: the nodes that have an entry in a value variable, and those whose edges led to them. */
  sources(name: string): Uids {
    const above = this.get(name).level?.above?.level.uids;
    const own = this.uids(name);
    return above && own.length ? union(own, above) : own;
  }

  private definitionsOf(name: string): Variable[] {
    const definitions = this.definitions.get(name);
    if (definitions) return definitions;
    const advice = 'Define it in one block and use it in another.';
    throw misused(name, `is needed before its block has defined it. ${advice}`);
  }
}

function misused(variable: string, problem: string): GraphError {
  return blame(new GraphError('invalid-query', `The variable ${variable} ${problem}`), { variable });
}

function countOf(counted: Uids): Variable {
  return { uids: NO_NODE, values: [{ type: 'int', value: counted.length }], constant: true, counted };
}

function merge(definitions: readonly Variable[]): Variable {
  if (definitions[0].counted) return countOf(unionAll(definitions.map((definition) => definition.counted ?? NO_UIDS)));
  const uids = unionAll(definitions.map((definition) => definition.uids));
  const { level, collate } = definitions[definitions.length - 1];
  if (!definitions.some((definition) => definition.values?.length)) return { uids, level };
  const cells = filled<Value | undefined>(uids.length, undefined);
  for (const { uids: own, values, add } of definitions) {
    let at = 0;
    values?.forEach((value, row) => {
      const earlier = cells[(at = gallop(uids, own[row], at))];
      cells[at] = earlier && add ? add(earlier, value) : value;
    });
  }
  return { uids, values: cells.filter((cell) => cell !== undefined), level, collate };
}
