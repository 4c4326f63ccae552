// statement := subject predicate object [label] ["(" key "=" value {"," key "=" value} ")"] "."
// A statement lies within one line. This is the inner loop of a large import, so it works on character codes.

import type { Mutable } from '../base/mutable.js';
import { canonicalUid } from './canonical.js';
import { bareFacet, typeOfDatatype, typeOfForeignDatatype } from './datatypes.js';
import type { NodeTerm, Nquad, NquadFacet, ObjectTerm } from './mutation-tree.js';
import { endsLine, requireText, REST_OF_LINE, Scanner } from './scanner.js';
import type { ScalarType } from './schema-tree.js';
import type { SourceMap } from './source-map.js';

interface NquadOptions {
  /** The number of the text's first line, when it is a piece of a longer file. */
  firstLine?: number;
  /** Set by an import, which takes any graph label and any datatype, and refuses stars and variables. */
  lenient?: boolean;
  map?: SourceMap | undefined;
}

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const HASH = 35;
const OPEN = 40;
const STAR = 42;
const DOT = 46;
const LESS = 60;
const GREATER = 62;
const AT = 64;
const CARET = 94;
const UNDERSCORE = 95;
const CLOSING_BRACE = 125;
const BYTE_ORDER_MARK = 0xfeff;

const PLAIN_NAME = /[^\0- <>"{}|^`\\\x7f]*/y;
const PLAIN_TEXT = /[^"\\\n\r]*/y;
/** The name characters of N-Triples, a little widened. A name cannot start with "." or "-", nor end with ".". */
const BLANK_NAME = /(?![.-])[\w:.\xb7\xc0-\xd6\xd8-\xf6\xf8-\u1fff\u200c-\u2027\u2030-\u2fef\u3001-\ufffd-]+/y;
const TAG = /[A-Za-z]+(?:-[A-Za-z\d-]*[A-Za-z\d])?/y;
const VARIABLE = /(uid|val)[ \t]*\([ \t]*([A-Za-z_][\w.-]*)[ \t]*\)/y;
const FACET_KEY = /[^\s=,()"@~]+/y;
const FACET_VALUE = /[^,)\n\r]*/y;

/** Interning stops after this many distinct predicates or datatypes, to bound its memory. */
const MAX_REMEMBERED = 4096;

interface Predicate {
  readonly name: string;
  readonly lang?: string;
}

/** Calls `emit` with each statement of a text, in order. */
export function readNquads(text: string, emit: (nquad: Nquad) => void, options: NquadOptions = {}): void {
  requireText(text, 'N-Quads');
  const reader = new NquadReader(text, options);
  reader.read(emit);
  if (reader.at < text.length) reader.fail('a statement');
}

export class NquadReader extends Scanner {
  private readonly lenient: boolean;
  private readonly map: SourceMap | undefined;
  private line: number;
  /** The position up to which lines have been counted. */
  private counted = 0;
  /** The language tag of the last literal. */
  private lang: string | undefined;
  /** Statements with one predicate share one string, whose hash the loader then computes once. */
  private readonly predicates = new Map<string, Predicate>();
  private readonly datatypes = new Map<string, ScalarType>();

  constructor(text: string, { firstLine = 1, lenient = false, map }: NquadOptions) {
    super(text, 0, firstLine);
    this.line = firstLine;
    this.lenient = lenient;
    this.map = map;
  }

  /** Reads statements from the cursor up to a `}` or the end. */
  read(emit: (nquad: Nquad) => void): void {
    const { text } = this;
    for (; this.counted < this.at; this.counted++) if (endsLine(text, this.counted)) this.line++;
    while (this.at < text.length) {
      const code = this.next();
      if (code === LF || code === CR) this.line += Number(endsLine(text, this.at++));
      else if (code === HASH) this.matchHere(REST_OF_LINE);
      else if (code === BYTE_ORDER_MARK) this.at++;
      else if (code === CLOSING_BRACE || code < 0) break;
      else emit(this.statement());
    }
    this.counted = this.at;
  }

  /** Skips spaces within the line, and gives the code after them, or -1 at the end. */
  private next(): number {
    const { text } = this;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code !== SPACE && code !== TAB) return code;
    }
    return -1;
  }

  private statement(): Nquad {
    const start = this.at;
    const subject = this.subject();
    const { name: predicate, lang: predicateLang } = this.predicate();
    this.lang = undefined;
    const afterPredicate = this.at;
    const object = this.object();
    const lang = this.lang ?? predicateLang;
    if (predicateLang && lang !== predicateLang) this.refuse('the statement has two language tags.', start, 'syntax');
    if ((predicate === '*' || subject.name === '*') && object.kind !== 'star') {
      this.refuse('after a *, expected * as the object too.', start, 'syntax');
    }
    let code = this.next();
    if (code === LESS || code === UNDERSCORE) code = this.skipLabel();
    const facets = code === OPEN ? this.facets() : undefined;
    if (this.next() !== DOT) this.fail('"." to end the statement');
    this.at++;
    const nquad: Mutable<Nquad> = { subject, predicate, object, line: this.line };
    if (lang !== undefined) nquad.lang = lang;
    if (facets?.length) nquad.facets = facets;
    if (this.map) this.addToMap(this.map, nquad, start, afterPredicate);
    return nquad;
  }

  private addToMap(map: SourceMap, nquad: Nquad, start: number, afterPredicate: number): void {
    map.statements.push(nquad);
    map.nodes.set(nquad, start);
    map.nodes.set(nquad.object, new Scanner(this.text, afterPredicate).skip());
  }

  private subject(): NodeTerm {
    const start = this.at;
    const term = this.node() ?? this.wildcard();
    if (term?.kind === 'star') return { kind: 'iri', name: '*' };
    if (term && term.kind !== 'val' && term.kind !== 'literal') return term;
    return this.fail(this.lenient ? 'a subject: <iri> or _:name' : 'a subject: <0x1>, _:name or uid(variable)', start);
  }

  private object(): ObjectTerm {
    if (this.next() === QUOTE) return this.literal();
    return this.node() ?? this.wildcard() ?? this.fail('an object: "text", <0x1> or _:name');
  }

  private node(): NodeTerm | undefined {
    const code = this.text.charCodeAt(this.at);
    if (code === UNDERSCORE) return { kind: 'blank', name: this.blank() };
    if (code !== LESS) return undefined;
    const name = this.iri();
    const blank = name.charCodeAt(0) === UNDERSCORE && name[1] === ':' && name.length > 2;
    return blank ? { kind: 'blank', name: name.slice(2) } : { kind: 'iri', name };
  }

  /** Reads `*`, `uid(v)` or `val(v)`. */
  private wildcard(): ObjectTerm | undefined {
    if (this.lenient) return undefined;
    if (this.text.charCodeAt(this.at) === STAR) {
      this.at++;
      return { kind: 'star' };
    }
    VARIABLE.lastIndex = this.at;
    const parts = VARIABLE.exec(this.text);
    if (!parts) return undefined;
    this.map?.addVariable('uses', parts[2], this.text.indexOf(parts[2], this.text.indexOf('(', this.at)));
    this.at = VARIABLE.lastIndex;
    return { kind: parts[1] === 'uid' ? 'variable' : 'val', name: parts[2] };
  }

  private iri(): string {
    const start = this.at;
    const end = endOf(PLAIN_NAME, this.text, start + 1);
    let name: string;
    if (end > start + 1 && this.text.charCodeAt(end) === GREATER) {
      name = this.text.slice(start + 1, end);
      this.at = end + 1;
    } else name = this.bracketed();
    return name === '*' ? this.fail('* without brackets', start) : name;
  }

  private blank(): string {
    const { text } = this;
    const start = this.at + 2;
    let end = text[start - 1] === ':' ? endOf(BLANK_NAME, text, start) : 0;
    if (!end) this.fail('a blank node such as _:name');
    while (text.charCodeAt(end - 1) === DOT) end--;
    this.at = end;
    return text.slice(start, end);
  }

  private predicate(): Predicate {
    if (this.next() !== LESS) {
      const start = this.at;
      return this.wildcard()?.kind === 'star' ? { name: '*' } : this.fail('a predicate such as <name>', start);
    }
    const written = this.iri();
    return this.predicates.get(written) ?? remember(this.predicates, written, splitTag(written));
  }

  private literal(): ObjectTerm {
    const text = this.string();
    const code = this.next();
    if (code === CARET) return { kind: 'literal', text, type: this.datatype(text) };
    if (code === AT) {
      this.at++;
      this.lang = this.matchHere(TAG) ?? this.fail('a language tag such as en or pt-BR');
    }
    return { kind: 'literal', text, type: 'default' };
  }

  private string(): string {
    const { text } = this;
    const start = this.at + 1;
    let end = endOf(PLAIN_TEXT, text, start);
    if (text.charCodeAt(end) === QUOTE) {
      this.at = end + 1;
      return text.slice(start, end);
    }
    while (text[end] === '\\' && end + 1 < text.length) end = endOf(PLAIN_TEXT, text, end + 2);
    if (text.charCodeAt(end) !== QUOTE) this.fail('a closing quote (write a line break as \\n)', end);
    return this.quoted();
  }

  private datatype(text: string): ScalarType {
    const start = this.at;
    if (!this.text.startsWith('^^<', start)) this.fail('a datatype such as ^^<xs:int>');
    this.at += 2;
    const iri = this.iri();
    const type = this.datatypes.get(iri) ?? remember(this.datatypes, iri, this.resolve(iri, start + 3));
    if (text !== '' || type === 'string') return type;
    if (!this.lenient) this.refuse(`empty text cannot be of type ${iri}.`, start, 'syntax');
    return type === 'binary' || type === 'float32vector' ? type : 'string';
  }

  private resolve(iri: string, at: number): ScalarType {
    const type = typeOfDatatype(iri) ?? (this.lenient ? typeOfForeignDatatype(iri) : undefined);
    if (type) return type;
    const known = 'xs:string, xs:int, xs:float, xs:decimal, xs:boolean, xs:dateTime or geo:geojson';
    return this.refuse(`the datatype <${iri}> is unknown: expected one such as ${known}.`, at, 'syntax');
  }

  private skipLabel(): number {
    const start = this.at;
    const label = this.node();
    if (!this.lenient && (label?.kind !== 'iri' || !canonicalUid(label.name))) {
      this.fail('"." or a namespace number such as <0x0>', start);
    }
    return this.next();
  }

  private facets(): NquadFacet[] {
    const facets = new Map<string, NquadFacet>();
    this.at++;
    while (!this.take(')')) {
      if (facets.size && !this.take(',')) this.fail('"," or ")"');
      this.next();
      const start = this.at;
      const key = this.matchHere(FACET_KEY) ?? this.fail('the key of a facet');
      if (facets.has(key)) this.refuse(`the facet ${key} is given twice.`, start, 'syntax');
      if (!this.take('=')) this.fail('"=" after the key, which cannot hold spaces, "@" or "~"');
      facets.set(key, this.facet(key));
    }
    return [...facets.values()];
  }

  private facet(key: string): NquadFacet {
    if (this.next() === QUOTE) return { key, text: this.string(), type: 'string' };
    const start = this.at;
    const facet = bareFacet(key, (this.matchHere(FACET_VALUE) ?? '').trimEnd());
    return facet ?? this.fail('"text", a 64-bit int, a float, true, false or a datetime', start);
  }

  private take(symbol: string): boolean {
    if (this.next() !== symbol.charCodeAt(0)) return false;
    this.at++;
    return true;
  }
}

/** Where the match of a sticky pattern ends, or 0 if there is none. */
function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

function splitTag(written: string): Predicate {
  const at = written.lastIndexOf('@');
  if (at < 1 || endOf(TAG, written, at + 1) !== written.length) return { name: written };
  return { name: written.slice(0, at), lang: written.slice(at + 1) };
}

function remember<T>(known: Map<string, T>, key: string, value: T): T {
  if (known.size < MAX_REMEMBERED) known.set(key, value);
  return value;
}
