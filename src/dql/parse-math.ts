// expression := operand {operator operand}
// operand    := number | variable | $variable | "-" operand | "(" expression ")" | name "(" expression {"," …} ")"

import { alternatives } from '../base/wording.js';
import { canonicalFloat, isVector, numberConstant } from './canonical.js';
import { parseBool, type Parameter } from './parameters.js';
import { readParameter, type Parser } from './parser.js';
import { BINARY_FUNCTIONS, mathArity, precedence, UNARY_FUNCTIONS } from './signatures.js';
import type { Expression } from './tree.js';
import { TEXT, type ValueReader } from './value-readers.js';

const OPERATOR = /[<>=!]=|[<>+*/%-]|dot(?![\w.])/iy;
const NUMBER = /-?(?:0x[\da-f]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)/iy;
/** Unlike other names, a name in `math` ends at a minus sign. */
const NAME = /[A-Za-z_][\w.]*/y;

const ONE: Expression = { kind: 'int', value: '1' };

/** An expression and its height. A long sum is parsed in a loop, yet makes a tree as high as it is long. */
interface Parsed {
  readonly expression: Expression;
  readonly height: number;
}

/** Parses an expression and the `)` after it. */
export function parseMath(parser: Parser): Expression {
  return parseEnclosed(parser).expression;
}

function parseEnclosed(parser: Parser): Parsed {
  const parsed = parseAbove(parser, 0);
  parser.expect(')', 'an operator or ")"');
  return parsed;
}

function parseAbove(parser: Parser, level: number): Parsed {
  let left = parseOperand(parser);
  for (;;) {
    const start = parser.skip();
    const operator = parser.match(OPERATOR)?.toLowerCase() ?? '';
    if (precedence(operator) <= level) {
      parser.at = start;
      return left;
    }
    const right = parser.nested(() => parseAbove(parser, precedence(operator)));
    left = operation(parser, start, operator, [left, right]);
  }
}

function parseOperand(parser: Parser): Parsed {
  const start = parser.skip();
  const number = parser.match(NUMBER);
  if (number) return leaf(numberConstant(number) ?? parser.fail('a number that a float can hold', start));
  if (parser.accept('-')) return operation(parser, start, '-', [parser.nested(() => parseOperand(parser))]);
  if (parser.accept('(')) return parser.nested(() => parseEnclosed(parser));
  const parameter = parser.parameter();
  if (parameter) return leaf(deferConstant(parser, parameter, start));
  if (parser.peek() === '<')
    return leaf({ kind: 'variable', variable: parser.recordVariableUse(start, parser.bracketed()) });
  const word = parser.match(NAME) ?? parser.fail('a number, a variable, a function or "("');
  if (!parser.accept('(')) return leaf({ kind: 'variable', variable: parser.recordVariableUse(start, word) });
  const name = word.toLowerCase();
  if (name === 'val') return leaf({ kind: 'variable', variable: parser.variable() });
  if (!mathArity(name)) parser.fail(alternatives([...UNARY_FUNCTIONS, ...BINARY_FUNCTIONS, 'cond']), start);
  const operands = parser.nested(() => parser.list(')', () => parseAbove(parser, 0)));
  return operation(parser, start, name, operands);
}

function leaf(expression: Expression): Parsed {
  return { expression, height: 0 };
}

function operation(parser: Parser, at: number, name: string, children: Parsed[]): Parsed {
  const height = 1 + children.reduce((highest, child) => Math.max(highest, child.height), 0);
  parser.checkDepth(height);
  const operands = children.map((child) => child.expression);
  return { expression: parser.recordPosition(at, { kind: 'operation', name, operands }), height };
}

function deferConstant(parser: Parser, parameter: Parameter, at: number): Expression {
  const reader: ValueReader<Expression> = {
    expected: 'a number or a vector',
    read(bound) {
      const text = TEXT.read(bound) ?? '';
      const truth = parameter.type === 'bool' ? parseBool(text) : undefined;
      // math has no literal for a bool, so it becomes a comparison, which prints as valid DQL.
      if (truth !== undefined) return { kind: 'operation', name: truth ? '==' : '!=', operands: [ONE, ONE] };
      if (parameter.type === 'float32vector' ? text : isVector(text)) return { kind: 'vector', value: text };
      const value = parameter.type === 'float' ? canonicalFloat(text) : undefined;
      return value === undefined ? numberConstant(text) : { kind: 'float', value };
    },
  };
  return parser.nodeOrPlaceholder<Expression>(
    { later: (values) => readParameter(parameter, at, values[parameter.slot], reader) },
    { kind: 'float', value: 'NaN' },
  );
}
