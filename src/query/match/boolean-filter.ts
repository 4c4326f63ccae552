import type { Call, Filter } from '../../dql/tree.js';
import { invalidQuery } from '../context.js';

/** Compiles a filter whose functions are plain boolean tests, such as a facet filter or an `@if`. */
export function compileBooleanFilter<Subject>(
  filter: Filter,
  bind: (call: Call) => (subject: Subject) => boolean,
): (subject: Subject) => boolean {
  if (filter.kind === 'call') return bind(filter);
  if (filter.kind === 'not') {
    const test = compileBooleanFilter(filter.operand, bind);
    return (subject) => !test(subject);
  }
  if (!('operands' in filter)) throw invalidQuery(`A ${filter.kind} filter tests nodes, so it cannot stand here.`);
  const tests = filter.operands.map((operand) => compileBooleanFilter(operand, bind));
  if (filter.kind === 'and') return (subject) => tests.every((test) => test(subject));
  return (subject) => tests.some((test) => test(subject));
}
