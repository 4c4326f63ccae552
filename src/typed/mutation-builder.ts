// Nodes and patches as JSON mutations. The nodes that they name by uid are gathered, for the write to check.

import type { Data, Uid } from '../contract/service.js';
import { inVariables } from '../dql/calls.js';
import { arrayOf, fail, isObject, itemsOf, langOf, objectOf, optionsOf, uidOf, type Input } from './input.js';
import { facetOf, memberOf, type EdgeMember, type Member, type Model, type ValueMember } from './model.js';
import { and, not, predicateArgument, QueryBuilder, typeOf, uidIsOneOf } from './query-builder.js';
import { toStored } from './values.js';
import { checkDepth } from './where.js';

/** What the mutations of one write share. */
export class WriteContext {
  /** No text can be mistaken for `uid(variable)`, since it cannot know the variables' names. */
  readonly builder = new QueryBuilder(true, `v${Math.random().toString(36).slice(2)}_`);
  readonly linked = new Map<Model, Set<Uid>>();
  #blanks = 0;

  blank(): string {
    return `n${this.#blanks++}`;
  }
}

/** One mutation. A subject is a blank node, a uid, or `uid(variable)`. */
export class MutationBuilder {
  readonly set: Data[] = [];
  readonly delete: Data[] = [];
  /** True once a patch is added, since it may set facts that are stored already. */
  keepsFacets = false;
  readonly #context: WriteContext;

  constructor(context: WriteContext) {
    this.#context = context;
  }

  /** Returns the blank name of the new node. */
  insert(model: Model, input: Input, at: string): string {
    checkDepth(at);
    const blank = this.#context.blank();
    const node: Data = { uid: `_:${blank}`, 'dgraph.type': model.name };
    this.set.push(node);
    for (const key of Object.keys(input)) {
      const member = memberOf(model, key, `${at}.${key}`);
      if (input[key] !== undefined && input[key] !== null) this.#add(node, member, input[key], `${at}.${key}`);
    }
    for (const member of model.members.values()) {
      if (!Object.hasOwn(node, member.predicate)) this.#leaveEmpty(node, member, `${at}.${member.name}`);
    }
    return blank;
  }

  /** Changes the nodes that a variable holds. */
  update(model: Model, variable: string, patch: Input, at: string): void {
    this.keepsFacets = true;
    const node: Data = { uid: `uid(${variable})` };
    for (const [key, value] of Object.entries(patch)) {
      const here = `${at}.${key}`;
      const member = memberOf(model, key, here);
      const isList = member.isList && !(member.kind === 'edge' && member.isOne);
      if (value === undefined) continue;
      if (isList && isObject(value)) {
        const { add = [], remove = [] } = optionsOf(value, ['add', 'remove'], here);
        this.#remove(node, member, remove, `${here}.remove`);
        this.#add(node, member, add, `${here}.add`);
        continue;
      }
      if (value === null || member.isList) this.#clear(variable, member, value, here);
      if (value === null) this.#leaveEmpty(node, member, here);
      else this.#add(node, member, value, here);
    }
    if (Object.keys(node).length > 1) this.set.push(node);
  }

  #leaveEmpty(node: Data, member: Member, at: string): void {
    if (member.kind === 'edge') return;
    if (member.fallback !== undefined) node[member.predicate] = toStored(member, member.fallback, at);
    else if (member.isRequired) fail(at, `${member.label} is required`, 'invalid-value');
  }

  #add(node: Data, member: Member, input: unknown, at: string): void {
    const { predicate } = member;
    if (member.kind === 'edge') {
      if (member.isOne) this.#link(node, member, input, at);
      else arrayOf(input, at).forEach((target, i) => this.#link(node, member, target, `${at}[${i}]`));
    } else if (member.hasLanguages && isObject(input)) this.#translate(node, member, input, at);
    else if (!member.isList) node[predicate] = toStored(member, input, at);
    else node[predicate] = arrayOf(input, at).map((value, i) => toStored(member, value, `${at}[${i}]`));
  }

  #translate(node: Data, member: ValueMember, texts: Input, at: string): void {
    for (const [tag, text] of Object.entries(texts)) {
      const key = tag ? `${member.predicate}@${langOf(tag, at)}` : member.predicate;
      // The untagged text cannot be null, which to DQL would mean every language.
      if (text === null && tag) this.delete.push({ uid: node.uid, [key]: null });
      else if (text !== undefined) node[key] = toStored(member, text, `${at}.${tag}`);
    }
  }

  /** The target is a uid, `{ uid }` or a new node. Either object may hold facets. */
  #link(node: Data, edge: EdgeMember, input: unknown, at: string): void {
    const { target, predicate, via } = edge;
    const fields: Data = Object.create(null) as Data;
    const end: Data = {};
    for (const [key, value] of Object.entries(typeof input === 'string' ? { uid: input } : objectOf(input, at))) {
      if (key[0] !== '$') fields[key] = value;
      else if (value === null) {
        const facet = this.keepsFacets && edge.facets.get(key);
        if (facet) end[`${predicate}|${facet.predicate}`] = null;
      } else if (value !== undefined) {
        const facet = facetOf(edge, key, `${at}.${key}`);
        end[`${predicate}|${facet.predicate}`] = toStored(facet, value, `${at}.${key}`);
      }
    }
    const uid = 'uid' in fields ? this.#existing(target, fields, at) : `_:${this.insert(target, fields, at)}`;
    const isList = (via === undefined ? edge : memberOf(target, via, at)).isList;
    const [from, to] = via === undefined ? [node.uid, uid] : [uid, node.uid];
    end.uid = to;
    this.set.push({ uid: from, [predicate]: isList ? [end] : end });
  }

  #existing(model: Model, fields: Input, at: string): Uid {
    const uid = uidOf(optionsOf(fields, ['uid'], at).uid, at);
    this.#context.linked.set(model, (this.#context.linked.get(model) ?? new Set<Uid>()).add(uid));
    return uid;
  }

  #remove({ uid }: Data, member: Member, input: unknown, at: string): void {
    const { predicate } = member;
    for (const item of itemsOf(input)) {
      if (member.kind !== 'edge') this.delete.push({ uid, [predicate]: toStored(member, item, at) });
      else if (member.via === undefined) this.delete.push({ uid, [predicate]: { uid: uidOf(item, at) } });
      else this.delete.push({ uid: uidOf(item, at), [predicate]: { uid } });
    }
  }

  /** Takes away the edges from the nodes of a variable to these targets. */
  unlink(variable: string, edge: EdgeMember, targets: unknown, at: string): void {
    this.#remove({ uid: `uid(${variable})` }, edge, targets, at);
  }

  /** Empties a field, ahead of the `replacement` that is set next. */
  #clear(variable: string, member: Member, replacement: unknown, at: string): void {
    const { predicate } = member;
    const uid = `uid(${variable})`;
    if (member.kind !== 'edge' || member.via === undefined) {
      this.delete.push({ uid, [predicate]: null });
      return;
    }
    const { builder } = this.#context;
    const as = builder.variable();
    // An edge that is deleted by its two ends loses its facets, so those that stay are left out.
    const staying = itemsOf(replacement ?? []).flatMap((link, i) => {
      const source = isObject(link) ? link.uid : link;
      return source === undefined ? [] : [uidOf(source, Array.isArray(replacement) ? `${at}[${i}]` : at)];
    });
    const filter = and([typeOf(member.target), staying.length ? not(uidIsOneOf(staying)) : undefined]);
    const sources = { ...predicateArgument(member), as, filter };
    builder.blocks.push({ name: 'var', func: inVariables(variable), fields: [sources] });
    this.delete.push({ uid: `uid(${as})`, [predicate]: { uid } });
  }
}
