// The statements that take a node's mirror from one exact record to the next.

import type { NodeKey, NodeRecord, SyncedField, SyncedSchema, SyncFacet, SyncFact } from '../../contract/sync-data.js';
import type { NodeTerm, Nquad, NquadFacet, ObjectTerm } from '../../dql/mutation-tree.js';
import { SPACE_PREDICATE } from '../../remote/mirror.js';
import type { ServerSchema } from '../../remote/schema-cache.js';
import { problemOnDgraph } from '../../remote/write/operands.js';
import { fromText } from '../../values/convert.js';
import { isMirrored } from './mirror-schema.js';
import { statement } from './rows.js';

type Fact = Extract<SyncFact, { value: unknown }>;

interface FieldFacts {
  readonly field: Pick<SyncedField, 'predicate' | 'type' | 'list' | 'lang'>;
  readonly facts: readonly Fact[];
}

/** What changes in one predicate of one node. */
export interface MirrorChange {
  readonly node: NodeKey;
  readonly field: FieldFacts['field'];
  /** Whether values are stored which those that are added replace. */
  readonly replaces: boolean;
  readonly lostEdges: readonly NodeKey[];
  readonly added: readonly Fact[];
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
    const [stored, added] = [was?.facts ?? [], is?.facts ?? []];
    // Dgraph may have had to drop a predicate whose declaration changed, so that one is written anew.
    const isSameKind = !was || (was.field.type === field.type && was.field.list === field.list);
    if (isSameKind && field.type === 'uid') return edgeChange(node, field, stored, added);
    if (isSameKind && JSON.stringify(stored) === JSON.stringify(added)) return [];
    return { node, field, replaces: stored.length > 0, lostEdges: [], added };
  });
}

/** The nodes whose mirrors the statements of a change name, beside its own. */
export function targetsOf({ lostEdges, added }: MirrorChange): NodeKey[] {
  return [...lostEdges, ...added.flatMap(({ value }) => (typeof value === 'string' ? [] : value))];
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
  const { node, field, replaces, lostEdges, added } = change;
  const subject = context.mirrorOf(node) as NodeTerm;
  const set = added.flatMap((fact) => {
    const nquad = statementOf(subject, field, fact, context);
    const problem = typeof nquad === 'string' ? nquad : context.refusalOf(nquad);
    if (problem) context.leaveOut(change, problem);
    return problem ? [] : (nquad as Nquad);
  });
  // An edge is deleted by its two ends, since a star can leave stale reverse edges.
  const objects = lostEdges.flatMap((target): ObjectTerm | [] => context.mirrorOf(target) ?? []);
  if (replaces && (field.list || field.lang || !set.length)) objects.push(STAR);
  const deletes = objects.map((object) => statement(subject, field.predicate, object));
  return { delete: deletes.filter((nquad) => !context.refusalOf(nquad)), set };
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

function edgeChange(node: NodeKey, field: FieldFacts['field'], stored: readonly Fact[], current: readonly Fact[]) {
  const targetOf = ({ value }: Fact) => JSON.stringify([(value as NodeKey).type, (value as NodeKey).key]);
  const facetsOf = ({ facets }: Fact) => JSON.stringify(facets ?? {});
  const storedFacets = new Map(stored.map((fact) => [targetOf(fact), facetsOf(fact)]));
  const staying = new Set(current.map(targetOf));
  const lostEdges = stored.filter((fact) => !staying.has(targetOf(fact))).map(({ value }) => value as NodeKey);
  const added = current.filter((fact) => storedFacets.get(targetOf(fact)) !== facetsOf(fact));
  return lostEdges.length || added.length ? [{ node, field, replaces: false, lostEdges, added }] : [];
}

/** The statement of a fact, or what Dgraph cannot hold about it. */
function statementOf(
  subject: NodeTerm,
  field: FieldFacts['field'],
  fact: Fact,
  context: MirrorContext,
): Nquad | string {
  const { predicate, type } = field;
  const { value, lang } = fact;
  if (lang && !LANGUAGE.test(lang)) return 'such a language tag';
  const object = typeof value === 'string' ? literalIn(field, value, context.declared) : context.mirrorOf(value);
  if (typeof object !== 'object') return object ?? `an edge to a node that has no mirror, as ${type}`;
  const facets: NquadFacet[] = [];
  for (const [key, facet] of Object.entries(fact.facets ?? {})) {
    const stated = facetOf(key, facet);
    if (typeof stated === 'string') return stated;
    facets.push(stated);
  }
  return { ...statement(subject, predicate, object), ...(lang && { lang }), ...(facets.length > 0 && { facets }) };
}

function literalIn(
  { predicate, type }: FieldFacts['field'],
  text: string,
  declared: ServerSchema,
): ObjectTerm | string {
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
