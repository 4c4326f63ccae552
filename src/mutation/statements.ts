import { ByteReader, ByteWriter } from '../base/bytes.js';
import { singleListSegment, type Segment } from '../posting/segment.js';
import { UidBuffer } from '../posting/uids.js';
import { readBody, TYPE_IDS, writeBody } from '../values/codec.js';
import { writePoint } from '../values/geo/codec.js';
import type { Facets, Value, ValueType } from '../values/value.js';

/** The object of a statement: a value, the uid that an edge leads to, or in a delete `undefined` for everything. */
export type StatementTarget = Value | number | undefined;

/** The language that limits a delete of everything to untagged values. With no language, it covers them all. */
export const UNTAGGED = '-';

/** The forms in which a target is kept. Any other is the id of a type whose values are kept encoded. */
const EDGE = TYPE_IDS.uid;
const STRING = TYPE_IDS.string;
const UNTYPED = TYPE_IDS.default;
const STAR = 254;
const AS_GIVEN = 255;

/** The most bytes that a point takes, with its type id. */
const POINT_BYTES = 18;

/** Values of these types take a few bytes encoded, and many times that as objects. */
function isCompact(type: ValueType): boolean {
  return type === 'int' || type === 'float' || type === 'bool' || type === 'datetime' || type === 'geo';
}

/**
 * The sets or the deletes of one predicate, in the order given. They are kept in columns, since a large write has
 * millions, and an object for each would keep the garbage collector busier than the write itself.
 */
export class Statements {
  length = 0;
  /** Whether each statement is about a higher subject than the one before. */
  ascends = true;
  private readonly subjectBuffer = new UidBuffer();
  /** For each statement the uid of its edge, or where its value is in `encoded` or in `given`. */
  private readonly slots = new UidBuffer();
  private readonly given: (Value | string)[] = [];
  private givenBytes = 0;
  /** Each value as its type id and its body, as it will be stored. */
  private encoded: ByteWriter | undefined;
  private largestEncoded = 0;
  /** The form of every statement until two differ. From then on, `forms` has one for each. */
  private firstForm: number = EDGE;
  private forms: ByteWriter | undefined;
  /** Each of these three arrays ends at the last statement that has a language, facets or a line. */
  private readonly langs: (string | undefined)[] = [];
  private readonly facetLists: (Facets | undefined)[] = [];
  private readonly lines: (number | undefined)[] = [];

  /** The subject of each statement. The array may be longer than `length`. */
  get subjects(): Uint32Array {
    return this.subjectBuffer.items;
  }

  /** The uids that the statements lead to, when all of them are edges. It may be longer than `length`. */
  get objects(): Uint32Array | undefined {
    return this.firstForm === EDGE && !this.forms ? this.slots.items : undefined;
  }

  /** About how many bytes the values take. */
  get bytes(): number {
    return this.givenBytes + (this.encoded?.length ?? 0);
  }

  /** True if every statement is a delete of everything. */
  get areAllStars(): boolean {
    return !this.forms && this.firstForm === STAR;
  }

  get hasLangs(): boolean {
    return this.langs.length > 0;
  }

  get hasFacets(): boolean {
    return this.facetLists.length > 0;
  }

  add(subject: number, target: StatementTarget, lang?: string, facets?: Facets, line?: number): void {
    const index = this.length;
    if (typeof target === 'number') this.push(subject, EDGE, target);
    else if (!target) this.push(subject, STAR, 0);
    else this.addValue(subject, target);
    if (lang) padded(this.langs, index).push(lang);
    if (facets) padded(this.facetLists, index).push(facets);
    if (line) padded(this.lines, index).push(line);
  }

  /** Adds a string without making a `Value` of it. */
  addString(subject: number, text: string, lang: string | undefined): void {
    if (lang) padded(this.langs, this.length).push(lang);
    this.addText(subject, STRING, text);
  }

  /** Adds a GeoJSON point without making a `Value` of it. Returns false, and adds nothing, for any other input. */
  addIfPoint(subject: number, input: unknown): boolean {
    const { type, coordinates: at } = Object(input) as { type?: unknown; coordinates?: unknown };
    if (type !== 'Point' || !Array.isArray(at) || at.length !== 2) return false;
    const [lng, lat]: unknown[] = at;
    if (typeof lng !== 'number' || typeof lat !== 'number' || !(Math.abs(lng) <= 180 && Math.abs(lat) <= 90))
      return false;
    // Adding zero turns -0 into 0.
    writePoint(this.startEncoded(subject, TYPE_IDS.geo), lng + 0, lat + 0);
    return true;
  }

  /** Whether every statement is about a value of this type, or about untyped text that is to be a string. */
  areAll(type: ValueType): boolean {
    return !this.forms && (this.firstForm === TYPE_IDS[type] || (this.firstForm === UNTYPED && type === 'string'));
  }

  /** Writes a value's type id and body, and returns their size. Only for statements that `areAll` of the type. */
  writeAs(typeId: number, out: ByteWriter, index: number): number {
    const { encoded, slots } = this;
    const start = out.length;
    if (encoded)
      out.raw(encoded.bytes, slots.items[index], index + 1 < this.length ? slots.items[index + 1] : encoded.length);
    else {
      out.byte(typeId);
      out.text(this.text(index));
    }
    return out.length - start;
  }

  /** One statement's value. Only for statements that `areAll` of the type. */
  valueAs(type: ValueType, index: number): Value {
    return type === 'string' ? { type, value: this.text(index) } : (this.target(index) as Value);
  }

  /** The values as the list of `key`, without a copy, if they are encoded, in order and none over `maxBytes` bytes. */
  asList(key: number, maxBytes: number): Segment<number> | undefined {
    const { encoded, slots, length } = this;
    if (!encoded || this.forms || !this.ascends || Math.max(this.largestEncoded, POINT_BYTES) > maxBytes)
      return undefined;
    // A list also notes where its last value ends, in the slot after the last.
    slots.push(encoded.length);
    slots.length--;
    return singleListSegment(
      key,
      this.subjects.subarray(0, length),
      slots.items.subarray(0, length + 1),
      encoded.take(),
    );
  }

  /** The text of a statement, which must be about text. */
  text(index: number): string {
    return this.given[this.slots.items[index]] as string;
  }

  target(index: number): StatementTarget {
    const form = this.form(index);
    const slot = this.slots.items[index];
    if (form === EDGE) return slot;
    if (form === STAR) return undefined;
    if (form === STRING) return { type: 'string', value: this.given[slot] as string };
    if (form === UNTYPED) return { type: 'default', value: this.given[slot] as string };
    if (form === AS_GIVEN || !this.encoded) return this.given[slot] as StatementTarget;
    return readBody(new ByteReader(this.encoded.bytes, slot + 1), form);
  }

  type(index: number): ValueType | undefined {
    const target = this.target(index);
    return typeof target === 'number' ? 'uid' : target?.type;
  }

  /** The language tag, or `''`. A delete of everything with no tag is for every language. */
  lang(index: number): string {
    return (index < this.langs.length && this.langs[index]) || '';
  }

  facets(index: number): Facets | undefined {
    return index < this.facetLists.length ? this.facetLists[index] : undefined;
  }

  /** The line of the text that made the statement, if a text did. */
  line(index: number): number | undefined {
    return this.lines.at(index);
  }

  private form(index: number): number {
    return this.forms ? this.forms.bytes[index] : this.firstForm;
  }

  private addValue(subject: number, target: Value): void {
    const { type, value } = target;
    if (type === 'uid') return this.push(subject, EDGE, value);
    if (type === 'string' || type === 'default') return this.addText(subject, TYPE_IDS[type], value);
    if (!isCompact(type)) {
      this.push(subject, AS_GIVEN, this.given.push(target) - 1);
      this.givenBytes +=
        12 + (typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 8);
    } else {
      const encoded = this.startEncoded(subject, TYPE_IDS[type]);
      writeBody(encoded, target);
      this.largestEncoded = Math.max(this.largestEncoded, encoded.length - this.slots.items[this.length - 1]);
    }
  }

  private addText(subject: number, form: number, text: string): void {
    this.push(subject, form, this.given.push(text) - 1);
    this.givenBytes += 12 + text.length;
  }

  private startEncoded(subject: number, typeId: number): ByteWriter {
    const encoded = (this.encoded ??= new ByteWriter());
    this.push(subject, typeId, encoded.length);
    encoded.byte(typeId);
    return encoded;
  }

  private push(subject: number, form: number, slot: number): void {
    if (!this.length) this.firstForm = form;
    else if (subject <= this.subjects[this.length - 1]) this.ascends = false;
    if (form !== this.firstForm && !this.forms) {
      this.forms = new ByteWriter();
      this.forms.raw(new Uint8Array(this.length).fill(this.firstForm));
    }
    this.forms?.byte(form);
    this.subjectBuffer.push(subject);
    this.slots.push(slot);
    this.length++;
  }
}

function padded<T>(items: (T | undefined)[], length: number): (T | undefined)[] {
  while (items.length < length) items.push(undefined);
  return items;
}
