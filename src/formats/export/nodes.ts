// The database as a list of nodes, for the formats that give each node one record.

import { GraphError } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { ExportOptions } from '../../contract/import-export.js';
import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import { readEdgeFacets, readFactsKeepingUnconverted } from '../../graph/facts.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { indexOf, intersection, NO_UIDS, UidBuffer, union, type Uids } from '../../posting/uids.js';
import { compareText } from '../../values/compare.js';
import { toText } from '../../values/convert.js';
import { formatUid, type Fact, type Value } from '../../values/value.js';
import { jsonValue } from './dgraph-text.js';
import { badExportOption } from './options.js';

/** The number of nodes whose facts are held at a time. */
const BATCH_NODES = 256;

/** One predicate in one language, under the name that the file gives it. */
export interface ExportedField {
  readonly name: string;
  readonly predicate: Predicate;
  readonly lang: string;
  /** The nodes of the export that have facts in it. */
  readonly subjects: Uids;
}

export interface ExportedNode {
  readonly id: string;
  /** Its facts in each field that has any. */
  readonly facts: Map<ExportedField, readonly Fact[]>;
}

export class NodeList {
  private constructor(
    private readonly graph: Graph,
    readonly uids: Uids,
    readonly fields: readonly ExportedField[],
    /** The name of the field whose values are the nodes' ids. Without one, the ids are uids. */
    readonly keyName: string | undefined,
    private readonly keys: ReadonlyMap<number, string> | undefined,
  ) {}

  /** Lists the nodes of the option `type`, or all. Their ids come from the option `key`, or from `id` if it is unique. */
  static async read(graph: Graph, { type, key }: ExportOptions): Promise<NodeList> {
    const ofType = type === undefined ? undefined : await nodesOfType(graph, type);
    const prefix = type === undefined ? undefined : `${type}.`;
    const shorten = (name: string) =>
      prefix && name.startsWith(prefix) && !graph.predicate(name.slice(prefix.length))
        ? name.slice(prefix.length)
        : name;
    const keyPredicate = predicateNamed(graph, key ?? 'id', type);
    const keys = await readNodeKeys(graph, keyPredicate, ofType, key !== undefined);
    const fields: ExportedField[] = [];
    let uids = ofType ?? NO_UIDS;
    for (const predicate of graph.predicates().sort((a, b) => compareText(a.name, b.name))) {
      for (const { lang, subjects, mentioned } of await contentsOf(graph, predicate)) {
        if (!ofType) uids = union(uids, mentioned);
        const isImplied =
          (keys && predicate.name === keyPredicate && !lang) || (ofType && predicate.name === TYPE_PREDICATE);
        const own = ofType ? intersection(subjects, ofType) : subjects;
        const name = shorten(predicate.name) + (lang && `@${lang}`);
        if (own.length && !isImplied && predicate.type !== 'password')
          fields.push({ name, predicate, lang, subjects: own });
      }
    }
    return new NodeList(graph, uids, fields, keys && shorten(keyPredicate), keys);
  }

  idOf(uid: number): string {
    return this.keys?.get(uid) ?? formatUid(uid);
  }

  has(uid: number): boolean {
    return indexOf(this.uids, uid) >= 0;
  }

  /** Yields the nodes in batches, with their facts in these fields. */
  async *batches(fields: readonly ExportedField[], uids = this.uids): AsyncGenerator<ExportedNode[]> {
    const { graph } = this;
    for (let from = 0; from < uids.length; from += BATCH_NODES) {
      const batch = uids.subarray(from, from + BATCH_NODES);
      const nodes = Array.from(batch, (uid): ExportedNode => ({ id: this.idOf(uid), facts: new Map() }));
      for (const field of fields) {
        const { predicate, lang } = field;
        if (predicate.type !== 'uid') {
          await graph.column(predicate, lang).run.find(VALUES_KEY, batch, (i, segment, at) => {
            nodes[i].facts.set(field, readFactsKeepingUnconverted(predicate, segment, at));
          });
          continue;
        }
        await graph.edges(predicate).read(batch, (i, segment, start, end) => {
          const edges = Array.from(segment.uids.subarray(start, end), (value, at): Fact => ({
            value: { type: 'uid', value },
            facets: readEdgeFacets(predicate, segment, start + at),
          }));
          nodes[i].facts.set(field, (nodes[i].facts.get(field) ?? []).concat(edges));
        });
      }
      yield nodes;
      if (graph.task.shouldYield) await graph.task.yield();
    }
  }
}

/** The predicate that an option means: the type's field of this name, if there is one. */
export function predicateNamed(graph: Graph, name: string, type: string | undefined): string {
  return type !== undefined && graph.predicate(`${type}.${name}`) ? `${type}.${name}` : name;
}

/** Reads each node's key. Keys that cannot tell the nodes apart are refused if `isRequired`, and otherwise not used. */
export async function readNodeKeys(
  graph: Graph,
  name: string,
  among: Uids | undefined,
  isRequired: boolean,
): Promise<Map<number, string> | undefined> {
  const predicate = graph.predicate(name);
  if (!predicate || predicate.list || predicate.type === 'uid' || predicate.type === 'password') {
    if (isRequired)
      throw badExportOption('key', `must name a predicate that gives a node one value, and ${name} is none`);
    return undefined;
  }
  const keys = new Map<number, string>();
  const taken = new Set<string>();
  for await (const { uids, values } of graph.column(predicate).scan()) {
    for (const [i, uid] of uids.entries()) {
      if (!values[i].length || (among && indexOf(among, uid) < 0)) continue;
      const key = toText(values[i][0]);
      // A node without a key goes by its uid, so no key may read as another node's uid.
      const clashes = taken.has(key) || (!isRequired && key !== formatUid(uid) && /^0x[\da-f]{1,8}$/.test(key));
      if (clashes && isRequired)
        throw new GraphError('not-unique', `${excerpt(key)} is the ${name} of several nodes, so it cannot be a key.`);
      if (clashes) return undefined;
      keys.set(uid, key);
      taken.add(key);
    }
  }
  return keys;
}

/** The members of a JSON object for a node's values. */
export function jsonMembers(facts: ExportedNode['facts']): string[] {
  return Array.from(facts, ([{ name, predicate }, own]) => {
    const values = own.map(({ value }) => plainJson(value)).join(',');
    return `${JSON.stringify(name)}:${predicate.list || own.length !== 1 ? `[${values}]` : values}`;
  });
}

function plainJson(value: Value): string {
  return value.type === 'float32vector' ? toText(value) : jsonValue(value);
}

async function nodesOfType(graph: Graph, type: string): Promise<Uids> {
  const nodes = new UidBuffer();
  const predicate = graph.predicate(TYPE_PREDICATE);
  for await (const { uids, values } of predicate ? graph.column(predicate).scan() : []) {
    uids.forEach((uid, i) => values[i].some(({ value }) => value === type) && nodes.push(uid));
  }
  if (!nodes.length && !graph.types().has(type))
    throw badExportOption('type', `is ${excerpt(type)}, but the database has no such type`);
  return nodes.toSet();
}

/** For each language of a predicate, the nodes that have facts in it, and all the nodes that those facts mention. */
async function contentsOf(
  graph: Graph,
  predicate: Predicate,
): Promise<{ lang: string; subjects: Uids; mentioned: Uids }[]> {
  if (predicate.type !== 'uid') {
    return Promise.all(
      graph.columns(predicate).map(async (column) => {
        const subjects = await column.uids();
        return { lang: column.lang, subjects, mentioned: subjects };
      }),
    );
  }
  const sources = new UidBuffer();
  const targets = new UidBuffer();
  for await (const { segment, from, to, firstKey, endKey } of graph.edges(predicate).scan()) {
    for (let key = firstKey; key < endKey; key++) sources.push(segment.keys[key]);
    targets.append(segment.uids, from, to);
  }
  const subjects = sources.toSet();
  return [{ lang: '', subjects, mentioned: union(subjects, targets.toSet()) }];
}
