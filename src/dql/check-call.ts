// The checks of functions, filters and math that do not depend on the schema.

import { alternatives } from '../base/wording.js';
import { COMPARISONS, FIELD_FUNCTIONS, mathArity, precedence, signatureOf } from './signatures.js';
import type { Argument, Call, Expression, Filter } from './tree.js';
import { callsOf, rankingsIn } from './walk.js';

/** Throws an error that says where the node is. The message is the rest of that sentence. */
export type Refuse = (node: object, message: string) => never;

const FACET_FUNCTIONS = [...COMPARISONS, 'allofterms', 'anyofterms'];

export function checkCall(call: Call, refuse: Refuse): void {
  const { name, args } = call;
  const specs = signatureOf(name);
  const matches = specs?.every((spec, i) => (i < args.length ? spec.kinds.includes(args[i].kind) : spec.optional));
  if (specs && (!matches || args.length > specs.length)) {
    refuse(call, `wrong arguments for ${name}. It takes: ${specs.map((spec) => spec.label).join('; ')}.`);
  }
  for (const argument of args) {
    const problem = argumentProblem(name, argument);
    if (problem) refuse(call, problem);
  }
}

function argumentProblem(name: string, argument: Argument): string | false {
  if ('predicate' in argument) {
    return argument.predicate === 'uid' && `uid is not a predicate, so ${name} cannot take it. Use uid(0x2a).`;
  }
  if (argument.kind === 'weighted') {
    return argument.predicates.some(({ weight = 1 }) => weight <= 0) && 'a weight must be above 0.';
  }
  if (argument.kind === 'ranking') return 'rankings go only in a fuse that starts a list, and with nothing else.';
  if (argument.kind !== 'uids') return false;
  const { uids, variables = [] } = argument;
  if (name === 'fuse') return (uids !== undefined || !variables.length) && 'fuse takes variables, as in fuse(a, b).';
  return name === 'uid_in' && variables.length > (uids ? 0 : 1) && 'uid_in takes either uids or one variable.';
}

/** Checks the function of a block or an edge, which alone may fuse rankings that it holds itself. */
export function checkStart(func: Call, refuse: Refuse): void {
  const rankings = rankingsIn(func);
  if (func.name !== 'fuse' || func.options || rankings.length < func.args.length) return checkFilter(func, refuse);
  for (const { func: ranking, first, weight = 1 } of rankings) {
    if (!first || weight <= 0) refuse(func, 'the first and the weight of a ranking must be above 0.');
    checkFilter(ranking, refuse);
  }
}

/** Checks the functions of a filter. */
export function checkFilter(filter: Filter, refuse: Refuse): void {
  for (const call of callsOf(filter)) {
    if (FIELD_FUNCTIONS.includes(call.name)) refuse(call, `${call.name} is a field. Put it in the selection.`);
    checkCall(call, refuse);
  }
}

export function checkFacetFilter(filter: Filter, refuse: Refuse): void {
  for (const call of callsOf(filter)) {
    const [key, value] = call.args;
    const plain = call.args.length === 2 && key.kind === 'predicate' && !key.reverse && value.kind === 'literal';
    if (!plain || !FACET_FUNCTIONS.includes(call.name)) {
      refuse(call, `a facet filter takes ${alternatives(FACET_FUNCTIONS)}, with a key and one value.`);
    }
  }
}

/** Checks the `@if` of an upsert. */
export function checkCondition(condition: Filter, refuse: Refuse): void {
  for (const call of callsOf(condition)) {
    checkCall(call, refuse);
    if (call.args[0].kind !== 'len' || call.args.slice(1).some(({ kind }) => kind !== 'literal' && kind !== 'list')) {
      refuse(call, '@if compares the sizes of variables with numbers, as in eq(len(v), 0).');
    }
    if (!signatureOf(call.name)) refuse(call, `@if takes ${alternatives(COMPARISONS)}, not ${call.name}.`);
  }
}

/** Checks an expression. Returns its value if that is a constant, and otherwise NaN. */
export function checkExpression(expression: Expression, refuse: Refuse): number {
  if (expression.kind === 'variable' || expression.kind === 'vector') return NaN;
  if (expression.kind !== 'operation') return Number(expression.value);
  const { name, operands } = expression;
  const arity = name === '-' && operands.length === 1 ? 1 : precedence(name) ? 2 : mathArity(name);
  if (!arity) refuse(expression, `math has no operation ${JSON.stringify(name)}.`);
  if (operands.length !== arity) refuse(expression, `${name} takes ${arity} operand${arity > 1 ? 's' : ''}.`);
  const [first, second] = operands.map((operand) => checkExpression(operand, refuse));
  if (second === 0 && (name === '/' || name === '%')) refuse(expression, 'this divides by zero.');
  if (name === 'floor' || name === 'ceil' || name === 'sqrt') return Math[name](first);
  return name === 'ln' ? Math.log(first) : name === '-' && arity === 1 ? -first : NaN;
}
