// Turns a query into one that Dgraph answers as pocketgraph would, or refuses it by name.

import { GraphError } from '../../base/errors.js';
import { DEFAULT_LIMITS } from '../../base/limits.js';
import { call, inVariables, literal, matchNothing } from '../../dql/calls.js';
import { compileQuery } from '../../dql/compile.js';
import { lowerQuery } from '../../dql/lower.js';
import type { Variables } from '../../dql/parameters.js';
import type { Argument, Block, Call, DataQuery, Field, Filter, Query, Selection, Shortest } from '../../dql/tree.js';
import { validateQuery } from '../../dql/validate.js';
import { variableRefsOf } from '../../dql/variable-refs.js';
import { printVerified } from '../../dql/verify.js';
import { callsAt } from '../../dql/walk.js';
import { escapePattern } from './pattern.js';
import { unsupported } from '../unsupported.js';

/** Our own functions, and what Dgraph offers in their place. */
const SUBSTITUTES: Readonly<Record<string, string>> = {
  phrase: 'Use ngram() or alloftext().',
  prefix: 'Use regexp() with a trigram index.',
  fuzzy: 'Use match() with a trigram index.',
  bm25: 'Use anyoftext(), which does not rank.',
  fuse: 'Use uid(a, b), which does not rank.',
  nearest: 'Use similar_to() for vectors and near() for places.',
  inbox: 'Use within() and a polygon.',
  highlight: 'Select the text and mark it in the app.',
  distance: 'Compute it in math() for vectors, or in the app for places.',
};

/** Without `first`, Dgraph cuts a sorted list at 1000, and may ignore `offset`. It reads `first` as 32 bits. */
const UNLIMITED_FIRST = 1_000_000_000;

export function toTree(query: string | Query, vars: Variables | undefined): Query {
  if (typeof query === 'string') return compileQuery(query, DEFAULT_LIMITS)(vars);
  if (vars && Object.keys(vars).length) throw new GraphError('invalid-query', 'A query tree takes no $variables.');
  return lowerQuery(validateQuery(query, DEFAULT_LIMITS));
}

/** The text to send. Values are escaped into it, and it is parsed again to prove that they stayed values. */
export function printForDgraph(query: Query): string {
  if (query.kind === 'schema') return printVerified(query, DEFAULT_LIMITS);
  return printVerified({ ...query, blocks: withMatchesApart(query).map(adaptBlock) }, DEFAULT_LIMITS);
}

export function definedIn({ blocks }: DataQuery): string[] {
  return blocks.flatMap((block) => variableRefsOf(block).defines);
}

/** Adds a block that uses every variable, since Dgraph refuses unused ones. */
export function usingAllVariables(query: DataQuery): DataQuery {
  const variables = definedIn(query);
  const user: Block = { name: 'var', func: inVariables(...variables) };
  return variables.length ? { ...query, blocks: [...query.blocks, user] } : query;
}

/** Beside another condition, `match` finds wrong nodes and can crash the Alpha. It is safe at the root of a block. */
function withMatchesApart(query: DataQuery): Block[] {
  const added: Block[] = [];
  const taken = new Set(definedIn(query));
  const apart = (filter: Filter): Filter => {
    if (filter.kind === 'not') return { kind: 'not', operand: apart(filter.operand) };
    if ('operands' in filter) return { kind: filter.kind, operands: filter.operands.map(apart) };
    if (filter.kind !== 'call' || filter.name !== 'match') return filter;
    let as = `match${added.length}`;
    while (taken.has(as)) as += '_';
    added.push({ name: 'var', as, func: filter });
    return inVariables(as);
  };
  const visit = <Node extends Block | Field>(node: Node): Node => {
    const { filter, fields } = node as Selection;
    const isCombined = filter && filter.kind !== 'call';
    return { ...node, ...(isCombined && { filter: apart(filter) }), ...(fields && { fields: fields.map(visit) }) };
  };
  return [...query.blocks.map(visit), ...added];
}

function adaptBlock(block: Block): Block {
  const adapted = adaptNode(block);
  if (block.shortest) return { ...adapted, shortest: adaptShortest(block.shortest) };
  if (!block.func || (block.func.name === 'between' && block.func.args[0].kind === 'count')) return adapted;
  const func = adaptCall(block.func);
  if (func.kind === 'call') return { ...adapted, func };
  throw unsupported(`this form of ${block.func.name}() at the root of a block`, 'Move it into a @filter.');
}

/** A typed path gives its limit as `depth` too, and checks the hops of the answer itself. */
function adaptShortest({ maxHops, ...shortest }: Shortest): Shortest {
  if (maxHops === undefined || maxHops === shortest.depth) return shortest;
  throw unsupported('maxhops', 'Use depth, and count the hops of a weighted path in the app.');
}

function adaptNode<Node extends Block | Field>(node: Node): Node {
  callsAt(node).forEach(refuseExtensions);
  if ('facets' in node && typeof node.facets === 'object' && node.facets.some(({ order, alias }) => order && alias)) {
    throw unsupported('an alias on a facet that is a sort key', 'List the facet twice: once to sort, once by alias.');
  }
  const { filter, fields, order, first, offset } = node as Selection;
  const unbounded = !first && (offset || order?.some(({ kind }) => kind === 'predicate'));
  return {
    ...node,
    ...(filter && { filter: adaptFilter(filter) }),
    ...(fields && { fields: fields.map(adaptNode) }),
    ...((unbounded || (first && first > UNLIMITED_FIRST)) && { first: UNLIMITED_FIRST }),
  };
}

function refuseExtensions({ name, args, options }: Call): void {
  if (Object.hasOwn(SUBSTITUTES, name)) throw unsupported(`${name}()`, SUBSTITUTES[name]);
  if (options) throw unsupported(`the option ${Object.keys(options)[0]} of ${name}()`, 'Leave it out.');
  const target = name === 'similar_to' ? args[2] : undefined;
  if (target?.kind === 'uids' && (target.variables || target.uids?.length !== 1)) {
    throw unsupported('uid(…) as the target of similar_to()', 'Give one uid, a vector or val(variable).');
  }
}

function adaptFilter(filter: Filter): Filter {
  if (filter.kind === 'call') return adaptCall(filter);
  if (filter.kind === 'not') return { kind: 'not', operand: adaptFilter(filter.operand) };
  return 'operands' in filter ? { kind: filter.kind, operands: filter.operands.map(adaptFilter) } : filter;
}

/** Spells out the calls that Dgraph would get wrong without a word, or crash on. */
function adaptCall(func: Call): Filter {
  const [subject, second, third] = func.args;
  const last = second ?? subject;
  if (last.kind === 'list' ? !last.values.length : last.kind === 'uids' && !last.uids && !last.variables) {
    return matchNothing();
  }
  if (subject.kind === 'uids' && subject.uids && subject.variables) {
    const { kind, uids, variables } = subject;
    return { kind: 'or', operands: [call('uid', { kind, uids }), call('uid', { kind, variables })] };
  }
  if (func.args.some(({ kind }) => kind === 'regexp')) return { ...func, args: func.args.map(adaptPattern) };
  if (subject.kind === 'predicate') return func;
  if (func.name === 'between') {
    return { kind: 'and', operands: [call('ge', subject, second), call('le', subject, third)] };
  }
  if (last.kind !== 'list' || last.values.length === 1) return func;
  return { kind: 'or', operands: last.values.map((value) => call('eq', subject, literal(value))) };
}

function adaptPattern(argument: Argument): Argument {
  return argument.kind === 'regexp' ? { ...argument, pattern: escapePattern(argument.pattern) } : argument;
}
