// The payloads of data postings.
//
//   facts  := (tag:byte body [count:varint facet{count}])+     one node's values, in one language
//   facets := facet*                                           on an edge
//   facet  := key:varint type:byte body
//
// A tag is the value's type id, plus HAS_FACETS. Bodies are in values/codec.ts, except that the body of a NAME is a
// varint. Facet keys and NAMEs are positions in the predicate's `names`.

import type { ByteReader, ByteWriter } from '../base/bytes.js';
import type { Segment } from '../posting/segment.js';
import { readBody, TYPE_IDS, writeBody } from '../values/codec.js';
import { valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Facets, Fact, Value } from '../values/value.js';
import { TYPE_PREDICATE, type Predicate } from './catalog.js';

const HAS_FACETS = 0x80;
const NAME = 0x7f;

/** A predicate's names, to which a write may add. */
export class Dictionary {
  private positions: Map<string, number> | undefined;
  private readonly added: string[] = [];

  constructor(private readonly known: readonly string[]) {}

  /** The same array as before when nothing was added. */
  get names(): readonly string[] {
    return this.added.length ? [...this.known, ...this.added] : this.known;
  }

  positionOf(name: string): number {
    const positions = (this.positions ??= new Map(this.known.map((known, position) => [known, position])));
    let position = positions.get(name);
    if (position === undefined) {
      positions.set(name, (position = positions.size));
      this.added.push(name);
    }
    return position;
  }
}

export function writeFact(out: ByteWriter, { value, facets }: Fact, predicate: Predicate, names: Dictionary): void {
  const flag = facets?.length ? HAS_FACETS : 0;
  if (value.type === 'string' && predicate.name === TYPE_PREDICATE) writeName(out, value.value, names, flag);
  else {
    out.byte(TYPE_IDS[value.type] | flag);
    writeBody(out, value);
  }
  if (!facets?.length) return;
  out.varint(facets.length);
  writeFacets(out, facets, names);
}

/** Writes a type's name as a value of `dgraph.type`. */
export function writeName(out: ByteWriter, name: string, names: Dictionary, flag = 0): void {
  out.byte(NAME | flag);
  out.varint(names.positionOf(name));
}

export function writeFacets(out: ByteWriter, facets: Facets, names: Dictionary): void {
  for (const [key, value] of facets) {
    out.varint(names.positionOf(key));
    out.byte(TYPE_IDS[value.type]);
    writeBody(out, value);
  }
}

/** The facts of a values posting as they were written, which may be in a type that the predicate no longer has. */
export function readStoredFacts(predicate: Predicate, segment: Segment, posting: number): Fact[] {
  const reader = segment.reader(posting);
  const facts = [readFact(reader, predicate)];
  while (!reader.done) facts.push(readFact(reader, predicate));
  return facts;
}

/** The facts of a values posting in the predicate's type. One that does not convert to it is left out. */
export function readFacts(predicate: Predicate, segment: Segment, posting: number): readonly Fact[] {
  return asDeclared(readStoredFacts(predicate, segment, posting), predicate);
}

/** As `readFacts`, followed by the facts that do not convert, in the type that they were written in. */
export function readFactsKeepingUnconverted(predicate: Predicate, segment: Segment, posting: number): readonly Fact[] {
  const stored = readStoredFacts(predicate, segment, posting);
  const declared = asDeclared(stored, predicate);
  if (declared.length === stored.length) return declared;
  return [...declared, ...stored.filter(({ value }) => !tryConvert(value, predicate.type))];
}

/** The first value of a values posting in the predicate's type, without the cost of its facets. */
export function readValue(predicate: Predicate, segment: Segment, posting: number): Value | undefined {
  const reader = segment.reader(posting);
  const value = readTagged(reader, reader.byte(), predicate);
  return value.type === predicate.type ? value : readFacts(predicate, segment, posting)[0]?.value;
}

/** A list stays a set: of the values that convert to the same one, the first stands. */
export function asDeclared(facts: readonly Fact[], { type }: Predicate): readonly Fact[] {
  if (facts.every((fact) => fact.value.type === type)) return facts;
  const seen = new Set<string>();
  return facts.flatMap((fact) => {
    const value = tryConvert(fact.value, type);
    const isNew = value && (facts.length === 1 || seen.size < seen.add(valueKey(value)).size);
    return isNew ? [{ ...fact, value }] : [];
  });
}

/** The facets of an edge's posting, forward or reverse. */
export function readEdgeFacets(predicate: Predicate, segment: Segment, posting: number): Facets | undefined {
  if (segment.payloadStart(posting) === segment.payloadStart(posting + 1)) return undefined;
  return readFacets(segment.reader(posting), Infinity, predicate);
}

function readFact(reader: ByteReader, predicate: Predicate): Fact {
  const tag = reader.byte();
  const value = readTagged(reader, tag, predicate);
  return { value, facets: tag & HAS_FACETS ? readFacets(reader, reader.varint(), predicate) : undefined };
}

function readTagged(reader: ByteReader, tag: number, { names }: Predicate): Value {
  const type = tag & ~HAS_FACETS;
  return type === NAME ? { type: 'string', value: names[reader.varint()] } : readBody(reader, type);
}

function readFacets(reader: ByteReader, count: number, { names }: Predicate): Facets {
  const facets: [string, Value][] = [];
  while (facets.length < count && !reader.done) facets.push([names[reader.varint()], readBody(reader, reader.byte())]);
  return facets;
}
