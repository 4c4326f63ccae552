// Replaces the conditions of a typed query that Dgraph would get wrong. The values are read and tested here, and the
// condition becomes a list of uids.

import { runToCompletion } from '../../base/coroutine.js';
import { withinEdits } from '../../base/edit-distance.js';
import type { Uid } from '../../contract/service.js';
import { amongUids, call, literal, matchNothing, not, or } from '../../dql/calls.js';
import { MAX_UNROLLED_DEPTH } from '../../dql/lower.js';
import type { Block, Call, Filter, PredicateArgument } from '../../dql/tree.js';
import { comparatorOf } from '../../values/collation.js';
import { fromText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { ServerSchema } from '../schema-cache.js';
import type { ServerView } from '../view.js';
import { unsupported } from '../unsupported.js';
import { nodesIn, storedValue } from './answers.js';
import { ask } from './ask.js';

/** What each range asks of a value's order against its bounds. */
const RANGES: Readonly<Record<string, (orders: number[]) => boolean>> = {
  lt: ([order]) => order < 0,
  le: ([order]) => order <= 0,
  gt: ([order]) => order > 0,
  ge: ([order]) => order >= 0,
  between: ([low, high]) => low >= 0 && high <= 0,
};

/** Dgraph indexes a float as a 64-bit int. One that does not fit, of either sign, sorts before all the others. */
const MAX_INDEXED_FLOAT = 9e18;

export class OwnTests {
  constructor(
    private readonly view: ServerView,
    private readonly schema: ServerSchema,
  ) {}

  /** A copy of any part of a tree, with the conditions in its filters replaced. */
  async applyTo<Node>(node: Node): Promise<Node> {
    if (typeof node !== 'object' || !node) return node;
    const copy = (Array.isArray(node) ? [...node] : { ...node }) as Record<string, unknown>;
    for (const [key, member] of Object.entries(copy)) {
      if (key === 'filter' && member) copy[key] = await this.filter(member as Filter);
      else if (key !== 'func' && key !== 'facetFilter') copy[key] = await this.applyTo(member);
    }
    return copy as Node;
  }

  private async filter(filter: Filter): Promise<Filter> {
    switch (filter.kind) {
      case 'call':
        return this.call(filter);
      case 'not':
        return { kind: 'not', operand: await this.filter(filter.operand) };
      case 'defaulted':
        return or([await this.call(filter.comparison), not(call('has', filter.comparison.args[0]))]);
      case 'related':
        return this.applyTo(filter);
      case 'reachable':
        if ((filter.depth ?? 0) > MAX_UNROLLED_DEPTH) {
          throw unsupported(`$reachable with a depth above ${MAX_UNROLLED_DEPTH}`, 'Leave the depth out.');
        }
        return this.applyTo({ ...filter, ...(filter.step && { step: await this.filter(filter.step) }) });
      default: {
        const operands: Filter[] = [];
        for (const operand of filter.operands) operands.push(await this.filter(operand));
        return { kind: filter.kind, operands };
      }
    }
  }

  private async call(func: Call): Promise<Filter> {
    const [subject, ...operands] = func.args;
    if (subject.kind !== 'predicate') return func;
    const texts = operands.map((operand) => (operand.kind === 'literal' ? operand.value : ''));
    const written = this.view.written.rootsFor(subject.predicate, this.schema);
    if (func.name === 'match') return this.match(subject, texts[0], Number(texts[1]), written);
    // As an operand of `or`, it is never taken for the root.
    if (func.name === 'has' && written.length) return or([func, matchNothing()]);
    if (!Object.hasOwn(RANGES, func.name)) return func;
    const declared = this.schema.predicate(subject.predicate);
    const compare = comparatorOf(declared ?? {});
    const isInRange = (value: Value) =>
      RANGES[func.name](texts.map((text) => compare(value, fromText(text, value.type))));
    const hasFloatIndex = declared?.indexes?.some(({ name }) => name === 'float');
    if (declared?.collate || (hasFloatIndex && texts.some((text) => Math.abs(Number(text)) >= MAX_INDEXED_FLOAT))) {
      return amongUids((await this.test(subject, [call('has', subject), ...written], isInRange)).passing);
    }
    const misplaced = hasFloatIndex ? [call('le', subject, literal(-MAX_INDEXED_FLOAT)), ...written] : written;
    if (!misplaced.length) return func;
    const { passing, failing } = await this.test(subject, misplaced, isInRange);
    if (!passing.length && !failing.length) return func;
    return or([{ kind: 'and', operands: [func, not(amongUids(failing))] }, amongUids(passing)]);
  }

  /** Each edit spoils one piece of the text at most, so a match holds one whole piece, which an index can find. */
  private async match(subject: PredicateArgument, text: string, edits: number, written: Call[]): Promise<Filter> {
    const size = Math.floor(text.length / (edits + 1));
    const isIndexed = size >= 3 && /^[\w ]+$/.test(text);
    const pieces = Array.from({ length: isIndexed ? edits + 1 : 0 }, (_, i) => text.slice(i * size, (i + 1) * size));
    const root = isIndexed
      ? call('regexp', subject, { kind: 'regexp', pattern: pieces.join('|') })
      : call('has', subject);
    const wanted = codePoints(text);
    const isNear = ({ value }: Value) => runToCompletion(withinEdits(codePoints(value as string), wanted, edits));
    return amongUids((await this.test(subject, [root, ...written], isNear)).passing);
  }

  private async test({ predicate, lang }: PredicateArgument, roots: Call[], passes: (value: Value) => boolean) {
    const type = this.schema.predicate(predicate)?.type;
    const value = { kind: 'predicate', predicate, alias: 'value', ...(lang && { langs: [lang] }) } as const;
    const blocks = roots.map((func, i): Block => ({ name: `nodes${i}`, func, fields: [{ kind: 'uid' }, value] }));
    const [passing, failing]: Uid[][] = [[], []];
    for (const node of Object.values(await ask(this.view, blocks)).flatMap(nodesIn)) {
      const outputs = node.value === undefined ? [] : [node.value].flat();
      (outputs.some((output) => passes(storedValue(output, type))) ? passing : failing).push(node.uid as Uid);
    }
    return { passing, failing };
  }
}

function codePoints(text: string): number[] {
  return Array.from(text, (character) => character.codePointAt(0) as number);
}
