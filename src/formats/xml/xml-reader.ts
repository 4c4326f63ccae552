import { SaxesParser } from 'saxes';
import { GraphError, messageOf } from '../../base/errors.js';
import { limitError } from '../../base/limits.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { atLine, fileError } from '../errors.js';
import { MAX_COLUMNS, oversized, recordLimitsOf } from '../source/bounds.js';
import { ExpansionGuard } from '../source/expansion.js';
import { countLines } from '../source/line-ends.js';
import type { TextSource } from '../source/text.js';

const CHUNK_SIZE = 65_536;
/** The parser joins a text from pieces, one for each reference such as `&amp;`. A piece takes this many characters' memory. */
const REFERENCE_WEIGHT = 16;
/** Only a label has text before a child, and every open element may hold this much. */
const MAX_LEADING_TEXT = 65_536;
const ENTITY = /<!ENTITY\s+(?:([\w.-]+)\s+(?:"([^"&<%]*)"|'([^'&<%]*)'))?/g;

export interface XmlElement {
  /** The name without its namespace prefix. */
  readonly name: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly parent: XmlElement | undefined;
  readonly line: number;
}

export interface XmlVisitor {
  open(element: XmlElement): void;
  /** `text` is the element's own text. If it has children, that is the start of the text before the first. */
  close(element: XmlElement, text: string): void;
}

/** Streams an XML file within the limits. It fetches nothing that the file refers to. */
export class XmlReader {
  readonly expansion: ExpansionGuard;
  private readonly parser = new SaxesParser();
  private current: XmlElement | undefined;
  /** For each open element, its text if a child has ended that. */
  private readonly texts: (string | undefined)[] = [];
  private text = '';
  /** What the parser has taken in since the last tag: its characters, and the attributes of the next tag. */
  private pending = { characters: 0, attributes: 0 };
  private skippedLines = 0;

  constructor(
    private readonly source: TextSource,
    private readonly sink: FactSink,
  ) {
    this.expansion = new ExpansionGuard(source.task.limits);
  }

  private get line(): number {
    return this.parser.line + this.skippedLines;
  }

  async read(root: string, visitor: XmlVisitor): Promise<void> {
    const { parser, source } = this;
    // XML allows no blank lines before its declaration, but people and templates put them there.
    const blank = source.text.length - source.text.trimStart().length;
    this.skippedLines = countLines(source.text.slice(0, blank));
    source.drop(blank);
    this.listen(root, visitor);
    for await (const chunk of source.chunks(CHUNK_SIZE)) {
      this.expansion.read(chunk.length);
      this.hold(chunk.length + REFERENCE_WEIGHT * (chunk.split('&').length - 1));
      parser.write(chunk);
      await this.sink.advance(chunk.length);
    }
    parser.close();
  }

  private listen(root: string, visitor: XmlVisitor): void {
    const { parser, texts } = this;
    const { limits } = this.source.task;
    parser.on('error', (cause) => {
      const { line } = this;
      const { column } = parser;
      const complaint = messageOf(cause)
        .replace(/^\d+:\d+: /, '')
        .replace(/\.$/, '')
        .slice(0, 200);
      throw new GraphError('syntax', `Line ${line}, column ${column}: the XML is not well-formed (${complaint}).`, {
        line,
        column,
      });
    });
    parser.on('doctype', (doctype) => this.declareEntities(doctype));
    parser.on('text', (text) => (this.text += text));
    parser.on('cdata', (text) => (this.text += text));
    parser.on('attribute', () => {
      if (++this.pending.attributes > MAX_COLUMNS) throw oversized(limits, 'A tag has too many attributes', this.line);
    });
    parser.on('opentag', ({ name, attributes }) => {
      const { line, current: parent } = this;
      const element = { name: name.slice(name.indexOf(':') + 1), attributes, parent, line };
      if (!parent && element.name !== root)
        throw fileError(line, `the XML starts with <${element.name}>, not <${root}>.`);
      if (parent) texts[texts.length - 1] ??= this.text.slice(0, MAX_LEADING_TEXT);
      if (texts.push(undefined) > limits.depth)
        throw atLine(limitError(limits, 'depth', 'The XML nests too deeply'), line);
      this.moveTo(element);
      visitor.open(element);
    });
    parser.on('closetag', () => {
      if (this.current) visitor.close(this.current, texts.pop() ?? this.text);
      this.moveTo(this.current?.parent);
    });
  }

  private moveTo(element: XmlElement | undefined): void {
    this.current = element;
    this.text = '';
    this.pending = { characters: 0, attributes: 0 };
  }

  private hold(characters: number): void {
    const { limits } = this.source.task;
    if ((this.pending.characters += characters) <= recordLimitsOf(limits).token + CHUNK_SIZE * (REFERENCE_WEIGHT + 1))
      return;
    throw oversized(limits, 'A text or a tag is too long, or is never closed', this.line);
  }

  /** Takes the entities that stand for plain text. One that holds others can stand for gigabytes, or for a file. */
  private declareEntities(doctype: string): void {
    const { limits } = this.source.task;
    if (doctype.length > recordLimitsOf(limits).syntax) throw oversized(limits, 'The DOCTYPE is too long', this.line);
    for (const [, name, double, single] of doctype.matchAll(ENTITY)) {
      if (!name)
        throw fileError(
          this.line,
          'the DOCTYPE declares an entity that is external or holds other entities. Only entities of plain text are read.',
        );
      const text = double ?? single;
      const get = () => {
        this.expansion.expand(text.length, this.line);
        this.hold(text.length);
        return text;
      };
      if (!(name in this.parser.ENTITIES)) Object.defineProperty(this.parser.ENTITIES, name, { get });
    }
  }
}
