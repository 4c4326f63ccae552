// The statements that take a node's mirror from one exact record to the next.

import type { NodeKey, NodeRecord, SyncedField, SyncedSchema, SyncFacet, SyncFact } from '../../contract/sync-data.js';
import type { NodeTerm, Nquad, NquadFacet, ObjectTerm } from '../../dql/mutation-tree.js';
import { SPACE_PREDICATE } from '../../remote/mirror.js';
import type { ServerSchema } from '../../remote/schema-cache.js';
import { problemOnDgraph } from '../../remote/write/operands.js';
import { STAR_TEXT } from '../../remote/write/statements.js';
import { nodeId } from '../../sync/node-keys.js';
import { fromText } from '../../values/convert.js';
import { isMirrored, isWidening } from './mirror-schema.js';
import { statement } from './rows.js';

type Fact = Extract<SyncFact, { value: unknown }>;

type MirroredField = Pick<SyncedField, 'predicate' | 'type' | 'list' | 'lang'>;

interface FieldFacts {
  readonly field: MirroredField;
  readonly facts: readonly Fact[];
}

/** What changes in one predicate of one node. */
export interface MirrorChange {
  readonly node: NodeKey;
  readonly field: MirroredField;
  readonly lost: readonly Fact[];
  /** Each with the stored fact that it takes the place of. */
  readonly added: readonly { readonly fact: Fact; readonly replaces: Fact | undefined }[];
}

/** A record, and the schema that it was written under. */
export interface TypedRecord {
  readonly record: NodeRecord | undefined;
  readonly schema: SyncedSchema;
}

const STAR: ObjectTerm = { kind: 'star' };
const FACET_KEY = /^[\p{L}_][\p{L}\d_.]*$/u;
const LANGUAGE = /^[a-z]+(?:-[a-z\d]+)*$/i;

export function mirrorChanges(space: string, node: NodeKey, before: TypedRecord, after: TypedRecord): MirrorChange[] {
  const [old, current] = [factsOf(space, before), factsOf(space, after)];
  return [...new Set([...old.keys(), ...current.keys()])].flatMap((predicate): MirrorChange | MirrorChange[] => {
    const [was, is] = [old.get(predicate), current.get(predicate)];
    const { field } = (is ?? was) as FieldFacts;
    // Dgraph has had to drop a predicate whose values no longer fit.
    const stored = was && isWidening(was.field, field) ? was.facts : [];
    const change = changeOf(node, field, stored, is?.facts ?? []);
    return change.lost.length || change.added.length ? change : [];
  });
}

/** The nodes whose mirrors the statements of a change name, beside its own. */
export function mirroredTargets({ lost, added }: MirrorChange): NodeKey[] {
  return [...lost, ...added.map(({ fact }) => fact)].flatMap(({ value }) => (typeof value === 'string' ? [] : value));
}

/** What the statements of a change are made with. */
export interface MirrorContext {
  readonly declared: ServerSchema;
  /** Undefined if the node has no mirror. */
  mirrorOf(node: NodeKey): NodeTerm | undefined;
  /** Why Dgraph refused this statement when it was tried. */
  refusalOf(nquad: Nquad): string | undefined;
  leaveOut(change: MirrorChange, reason: string): void;
}

export function mirrorStatements(change: MirrorChange, context: MirrorContext): { delete: Nquad[]; set: Nquad[] } {
  const { node, field, added } = change;
  const subject = context.mirrorOf(node) as NodeTerm;
  const [lost, set] = [[...change.lost], [] as Nquad[]];
  for (const { fact, replaces } of added) {
    const nquad = statementOf(subject, field, fact, context);
    const problem = typeof nquad === 'string' ? nquad : context.refusalOf(nquad);
    if (!problem) set.push(nquad as Nquad);
    else context.leaveOut(change, problem);
    if (problem && replaces) lost.push(replaces);
  }
  // A star is only for a lone value. It can leave stale reverse edges, and lose to a text in another language.
  const isLone = !field.list && !field.lang && field.type !== 'uid';
  const deletes = lost.map(({ value, lang }) =>
    isLone ? statement(subject, field.predicate, STAR) : statementOf(subject, field, { value, lang }, context),
  );
  return {
    delete: deletes.filter((nquad) => typeof nquad !== 'string').filter((nquad) => !context.refusalOf(nquad)),
    set,
  };
}

function factsOf(space: string, { record, schema }: TypedRecord): Map<string, FieldFacts> {
  const type = record?.fields && schema.types.find(({ name }) => name === record.type);
  if (!type) return new Map();
  const given = new Map(Object.entries(record.fields ?? {}));
  const own = [type.key, ...type.fields].map((field) => ({
    field,
    facts: (field === type.key ? [record.key] : (given.get(field.name) ?? [])).map(inFull),
  }));
  const all: FieldFacts[] = [
    { field: { predicate: 'dgraph.type', type: 'string', list: true }, facts: [{ value: type.name }] },
    { field: { predicate: SPACE_PREDICATE, type: 'string' }, facts: [{ value: space }] },
    ...own.filter(({ field, facts }) => facts.length && isMirrored(field.predicate)),
  ];
  return new Map(all.map((each) => [each.field.predicate, each]));
}

function inFull(fact: SyncFact): Fact {
  return typeof fact === 'object' && 'value' in fact ? fact : { value: fact };
}

function changeOf(
  node: NodeKey,
  field: MirroredField,
  stored: readonly Fact[],
  current: readonly Fact[],
): MirrorChange {
  const placeOf = ({ value, lang = '' }: Fact) =>
    typeof value !== 'string' ? nodeId(value) : field.list ? value : lang;
  const old = new Map(stored.map((fact) => [placeOf(fact), fact]));
  const staying = new Set(current.map(placeOf));
  const lost = stored.filter((fact) => !staying.has(placeOf(fact)));
  const losesAll = lost.some(({ value }) => value === STAR_TEXT);
  const added = current
    .map((fact) => ({ fact, replaces: old.get(placeOf(fact)) }))
    .filter(({ fact, replaces }) => losesAll || JSON.stringify(fact) !== JSON.stringify(replaces));
  return { node, field, lost, added };
}

/** The statement of a fact, or what Dgraph cannot hold about it. */
function statementOf(subject: NodeTerm, field: MirroredField, fact: Fact, context: MirrorContext): Nquad | string {
  const { predicate } = field;
  const { value, lang } = fact;
  if (lang && !LANGUAGE.test(lang)) return 'such a language tag';
  const object = typeof value === 'string' ? literalIn(field, value, context.declared) : context.mirrorOf(value);
  if (typeof object !== 'object') return object ?? 'an edge to a node that it lacks';
  const facets: NquadFacet[] = [];
  for (const [key, facet] of Object.entries(fact.facets ?? {})) {
    const stated = facetOf(key, facet);
    if (typeof stated === 'string') return stated;
    facets.push(stated);
  }
  return { ...statement(subject, predicate, object), ...(lang && { lang }), ...(facets.length > 0 && { facets }) };
}

function literalIn({ predicate, type }: MirroredField, text: string, declared: ServerSchema): ObjectTerm | string {
  // Bytes stay base64, as `connect` writes them.
  const value = fromText(text, type === 'binary' ? 'string' : type);
  const problem = problemOnDgraph(value, declared.predicate(predicate));
  if (problem) return problem;
  return value.type === 'geo'
    ? { kind: 'literal', text: JSON.stringify(value.value), type: 'geo' }
    : { kind: 'literal', text, type: value.type === 'string' ? 'string' : 'default' };
}

function facetOf(key: string, [type, text]: SyncFacet): NquadFacet | string {
  if (!FACET_KEY.test(key)) return 'a facet of such a name';
  const value = fromText(text, type);
  const problem = problemOnDgraph(value, undefined);
  if (problem) return `${problem} as the facet ${key}`;
  // Only a point or an exponent makes it a float.
  return { key, type, text: value.type === 'float' ? value.value.toExponential() : text };
}
