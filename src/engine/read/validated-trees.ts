// An app sends the same few trees again and again with other values, as it sends the same texts with other variables.
// Comparing a tree with one that has passed the checks costs a fraction of checking it.
//
// The trees belong to the engine, and nobody else changes them. Typed queries share their unchanged nodes, so most of
// a tree is found equal by identity. A tree that has crossed from the page is given the known tree's equal fields, so
// that what the executor has prepared for those fields serves again.

import { isFloat32Array } from '../../base/built-ins.js';
import { canonicalUid } from '../../dql/canonical.js';
import { signatureOf, TARGET_SPEC } from '../../dql/signatures.js';
import type { Call, Query } from '../../dql/tree.js';

const MAX_TREES = 64;
/** A longer value or list is left to the checks, which count it against the limits. */
const MAX_VALUE_LENGTH = 256;
const MAX_LIST_LENGTH = 64;

/** How a part of a tree compares with the same part of a known tree. */
const DIFFERENT = 0;
const OTHER_VALUES = 1;
const EQUAL = 2;

export class ValidatedTrees {
  /** The most recently used comes first. */
  private readonly trees: Query[] = [];

  /** Whether the tree equals a checked one, but for its literals, uids and cursor. */
  has(tree: unknown): boolean {
    const { trees } = this;
    for (let at = 0; at < trees.length; at++) {
      if (compare(tree, trees[at]) === DIFFERENT) continue;
      if (at > 0) trees.unshift(...trees.splice(at, 1));
      return true;
    }
    return false;
  }

  /** `checked` is the canonical copy of `given`. If the two are equal, `given` is kept, since later trees share its nodes. */
  add(checked: Query, given: Query = checked): void {
    if (this.trees.unshift(compare(checked, given, false) === EQUAL ? given : checked) > MAX_TREES) this.trees.pop();
  }
}

type Node = Record<string, unknown>;

function compare(given: unknown, known: unknown, shares = true): number {
  if (given === known) return EQUAL;
  if (typeof known !== 'object' || typeof given !== 'object' || !given || !known) return DIFFERENT;
  if (ArrayBuffer.isView(known)) return DIFFERENT;
  if (!Array.isArray(known))
    return Array.isArray(given) ? DIFFERENT : compareMembers(given as Node, known as Node, shares);
  if (!Array.isArray(given) || given.length !== known.length) return DIFFERENT;
  let result = EQUAL;
  for (let i = 0; result && i < known.length; i++) result = Math.min(result, compare(given[i], known[i], shares));
  return result;
}

function compareMembers(given: Node, known: Node, shares: boolean): number {
  let result = EQUAL;
  let unmatched = 0;
  for (const key in known) {
    const member = given[key];
    unmatched++;
    if (member === known[key]) continue;
    const own = compare(member, known[key], shares);
    if (own === EQUAL && shares && key === 'fields') Reflect.set(given, key, known[key]);
    else if (own === DIFFERENT && !isOtherValue(known, key, member)) return DIFFERENT;
    if (own !== EQUAL) result = OTHER_VALUES;
  }
  for (const _ in given) unmatched--;
  return unmatched || (known.kind === 'call' && Array.isArray(known.args) && hasUidAsText(given as unknown as Call))
    ? DIFFERENT
    : result;
}

/** The checks respell such a target as a node, since the engine never reads a literal as one. */
function hasUidAsText({ name, args }: Call): boolean {
  const target = args[args.length - 1];
  return target.kind === 'literal' && signatureOf(name)?.at(-1) === TARGET_SPEC && !!canonicalUid(target.value);
}

function isOtherValue(node: Node, key: string, member: unknown): boolean {
  const { kind, [key]: known } = node;
  if (kind === 'literal') return key === 'value' && isShortText(member);
  if (kind === 'vector') return key === 'numbers' && isFloat32Array(member);
  if (kind === 'list') return key === 'values' && isListOf(member, isShortText);
  // Some places take only one uid, so a list may stand only where a list has passed.
  if (kind === 'uids') return key === 'uids' && isListOf(member, isUid, Array.isArray(known) && known.length > 1);
  // Of the nodes without a kind, only a cursor has these members.
  if (kind !== undefined || typeof node.uid !== 'string') return false;
  if (key === 'uid') return isUid(member);
  const isValue = (value: unknown) => value === null || isShortText(value);
  return key === 'values' && Array.isArray(known) && isListOf(member, isValue) && member.length === known.length;
}

function isListOf(list: unknown, isItem: (item: unknown) => boolean, mayBeLong = true): list is unknown[] {
  if (!Array.isArray(list) || !list.length || list.length > (mayBeLong ? MAX_LIST_LENGTH : 1)) return false;
  for (const item of list) if (!isItem(item)) return false;
  return true;
}

function isShortText(text: unknown): boolean {
  return typeof text === 'string' && text.length <= MAX_VALUE_LENGTH;
}

function isUid(text: unknown): boolean {
  return typeof text === 'string' && canonicalUid(text) === text;
}
