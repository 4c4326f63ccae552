import type { Parts } from '../../base/parts.js';
import type { Expression } from '../../dql/tree.js';
import { isNumeric } from '../../values/compare.js';
import { fromText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import type { Cells, Level } from '../level.js';
import { floatValue, operandMismatch, toNumber } from './arithmetic.js';
import { BINARY, MATH_COMPARISONS, UNARY, type Binary } from './functions.js';
import { operandCells } from './propagate.js';

/** An expression that is ready to be computed for each row of a level. */
interface Term {
  /** Whether it is the same for all nodes. A constant gives a value only to nodes that the other operand covers. */
  readonly constant: boolean;
  at(row: number): Value | undefined;
}

const ZERO: Value = { type: 'int', value: 0 };

/** The value of an expression for each node of a level. */
export async function evaluateMath(context: QueryContext, expression: Expression, level: Level): Promise<Cells> {
  const compiler = new Compiler(context, level);
  const term = await compiler.compile(expression);
  const cells: (Value | undefined)[] = [];
  for (let row = 0; row < level.uids.length; row++) {
    cells.push(term.at(row));
    if (context.shouldYield(compiler.size)) await context.task.yield();
  }
  if (!cells.some((cell) => cell?.type === 'float')) return cells;
  return cells.map((cell) => (cell?.type === 'int' ? floatValue(toNumber(cell)) : cell));
}

/** Whether an expression reads only numbers and variables that hold one value. */
export function isConstant(context: QueryContext, expression: Expression): boolean {
  if (expression.kind === 'variable') return context.variables.get(expression.variable).constant === true;
  return expression.kind !== 'operation' || expression.operands.every((operand) => isConstant(context, operand));
}

class Compiler {
  /** The number of terms so far. */
  size = 0;
  private readonly now = Date.now();

  constructor(
    private readonly context: QueryContext,
    private readonly level: Level,
  ) {}

  async compile(expression: Expression): Promise<Term> {
    this.size++;
    if (expression.kind === 'variable') return this.variable(expression.variable);
    if (expression.kind !== 'operation') {
      const value = fromText(expression.value, expression.kind === 'vector' ? 'float32vector' : expression.kind);
      return { constant: true, at: () => value };
    }
    const operands: Term[] = [];
    for (const operand of expression.operands) operands.push(await this.compile(operand));
    return { constant: operands.every((operand) => operand.constant), at: this.operation(expression.name, operands) };
  }

  private async variable(name: string): Promise<Term> {
    const { constant, uids, values } = this.context.variables.latest(name);
    if (constant) return { constant, at: () => values?.[0] };
    if (!values && uids.length) this.context.warn(`The variable ${name} holds nodes, so math() finds no values in it.`);
    const cells = await operandCells(this.context, name, this.level);
    return { constant: false, at: (row) => cells[row] };
  }

  private operation(name: string, operands: readonly Term[]): Term['at'] {
    const [a, b, c] = operands;
    const { parts } = this.context.task;
    if (operands.length === 1 && Object.hasOwn(UNARY, name)) {
      return (row) => {
        const value = a.at(row);
        return value && UNARY[name](value, parts, this.now);
      };
    }
    if (operands.length === 2 && Object.hasOwn(BINARY, name)) return arithmetic(name, a, b, parts);
    if (operands.length === 2 && Object.hasOwn(MATH_COMPARISONS, name))
      return comparison(MATH_COMPARISONS[name], a, b, parts);
    if (operands.length === 3 && name === 'cond') return choice(a, b, c);
    throw invalidQuery(`math() has no ${name} with ${operands.length} operands.`);
  }
}

/** Arithmetic has a result for the nodes of either operand, and a missing number counts as 0. */
function arithmetic(name: string, a: Term, b: Term, parts: Parts): Term['at'] {
  const binary = BINARY[name];
  const apply = (left: Value, right: Value) => binary(left, right, parts);
  const bothConstant = a.constant && b.constant;
  return (row) => {
    const left = a.at(row);
    const right = b.at(row);
    if (left && right) return apply(left, right);
    const present = left ?? right;
    if (!present || (!bothConstant && (left ? a : b).constant)) return undefined;
    if (isNumeric(present)) return apply(left ?? ZERO, right ?? ZERO);
    if (name === 'min' || name === 'max') return present;
    const zero: Value =
      present.type === 'float32vector' && name !== '*' && name !== '/'
        ? { type: present.type, value: new Float32Array(present.value.length) }
        : ZERO;
    return apply(left ?? zero, right ?? zero);
  };
}

/** A comparison has a result for the nodes of its left operand, or of its right one when the left is a constant. */
function comparison(compare: Binary, a: Term, b: Term, parts: Parts): Term['at'] {
  return (row) => {
    const left = a.at(row);
    const right = left && (b.at(row) ?? (isNumeric(left) && (b.constant || !a.constant) ? ZERO : undefined));
    return left && right && compare(left, right, parts);
  };
}

/** Only the chosen branch is computed, so `cond` can guard a division. */
function choice(test: Term, yes: Term, no: Term): Term['at'] {
  return (row) => {
    const verdict = test.at(row);
    if (verdict && verdict.type !== 'bool') throw operandMismatch('cond', [verdict], 'a comparison or a bool first');
    return verdict && (verdict.value ? yes : no).at(row);
  };
}
