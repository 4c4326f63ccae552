// An app sends the same few trees again and again with other values, as it sends the same texts with other variables.
// Comparing a tree with one that has passed the checks costs a fraction of checking it.

import { canonicalUid } from '../../dql/canonical.js';
import { signatureOf, TARGET_SPEC } from '../../dql/signatures.js';
import type { Call, Query } from '../../dql/tree.js';

const MAX_TREES = 16;
/** A longer value is left to the checks, which count it against the limits. */
const MAX_VALUE_LENGTH = 256;

export class ValidatedTrees {
  private readonly trees: Query[] = [];

  /** Whether the tree equals a checked one, but for its literals and uids. */
  has(tree: unknown): boolean {
    const at = this.trees.findIndex((known) => sameShape(tree, known));
    if (at > 0) this.trees.unshift(...this.trees.splice(at, 1));
    return at >= 0;
  }

  add(checked: Query): void {
    if (this.trees.unshift(checked) > MAX_TREES) this.trees.pop();
  }
}

type Node = Readonly<Record<string, unknown>>;

function sameShape(given: unknown, known: unknown): boolean {
  if (typeof known !== 'object' || typeof given !== 'object' || given === null) return given === known;
  if (!Array.isArray(known)) return !Array.isArray(given) && sameMembers(given as Node, known as Node);
  if (!Array.isArray(given) || given.length !== known.length) return false;
  for (let i = 0; i < known.length; i++) if (!sameShape(given[i], known[i])) return false;
  return true;
}

function sameMembers(given: Node, known: Node): boolean {
  let unmatched = 0;
  for (const _ in given) unmatched++;
  for (const key in known) {
    const member = given[key];
    if (member !== known[key] && !sameShape(member, known[key]) && !isOtherValue(known.kind, key, member)) return false;
    unmatched--;
  }
  return (
    unmatched === 0 && !(known.kind === 'call' && Array.isArray(known.args) && hasUidAsText(given as unknown as Call))
  );
}

/** The checks respell such a target as a node, since the engine never reads a literal as one. */
function hasUidAsText({ name, args }: Call): boolean {
  const target = args[args.length - 1];
  return target.kind === 'literal' && signatureOf(name)?.at(-1) === TARGET_SPEC && !!canonicalUid(target.value);
}

function isOtherValue(kind: unknown, key: string, member: unknown): boolean {
  if (kind === 'uids' && key === 'uids') return Array.isArray(member) && member.length === 1 && isUid(member[0]);
  return kind === 'literal' && key === 'value' && typeof member === 'string' && member.length <= MAX_VALUE_LENGTH;
}

function isUid(text: unknown): boolean {
  return typeof text === 'string' && canonicalUid(text) === text;
}
