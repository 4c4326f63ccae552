import type { Limits } from '../../base/limits.js';
import type { TextSource } from '../source/text.js';
import { JsonObject, JsonParser, Unfinished, type Json } from './parser.js';

/** A value longer than this is read a member or an element at a time. */
const WINDOW = 262_144;

export interface JsonVisitor {
  /** A top-level value, or an element of a top-level array. */
  record(json: Json, line: number): void;
  /**
   * An object in an array too long to hold, which is the member `key` of an object at `depth`.
   * Whatever it returns takes the object's place; undefined leaves it out.
   */
  spill(object: JsonObject, key: string, depth: number): Json | undefined;
  /** Called whenever some text is done with. */
  advance(characters: number): Promise<void>;
}

/** Reads any number of JSON values, of any size, holding little more than a window of them. */
export class JsonReader {
  private readonly parser: JsonParser;

  constructor(
    private readonly source: TextSource,
    limits: Limits,
    private readonly visitor: JsonVisitor,
  ) {
    this.parser = new JsonParser(source, limits);
  }

  /** Gives the number of top-level values. */
  async readAll(): Promise<number> {
    const { parser } = this;
    for (let count = 0; ; count++) {
      const first = await this.step(() => parser.next());
      if (!first) return count;
      if (first === '[') await this.eachElement(0, () => this.record(1));
      else await this.record(0);
    }
  }

  private async record(depth: number): Promise<void> {
    const { line } = this.parser;
    this.visitor.record(await this.value(depth), line);
  }

  private async value(depth: number, key?: string): Promise<Json> {
    const { parser, source } = this;
    const first = await this.step(() => parser.next());
    const isContainer = first === '{' || first === '[';
    for (;;) {
      const parsed = this.attempt(() => parser.value(depth));
      if (parsed !== undefined) return parsed;
      if (isContainer && source.text.length - parser.at >= WINDOW) break;
      await this.readOn();
    }
    return first === '{' ? this.longObject(depth) : this.longArray(depth, key);
  }

  private async longObject(depth: number): Promise<JsonObject> {
    const { parser } = this;
    const object = new JsonObject(parser.open(depth));
    while (await this.step(() => parser.hasMore('}', object.size))) {
      const key = await this.step(() => parser.key(object));
      object.set(key, await this.value(depth + 1, key));
    }
    return object;
  }

  private async longArray(depth: number, key: string | undefined): Promise<Json[]> {
    const array: Json[] = [];
    await this.eachElement(depth, async () => {
      const element = await this.value(depth + 1);
      const spills = key !== undefined && element instanceof JsonObject;
      const kept = spills ? this.visitor.spill(element, key, depth - 1) : element;
      if (kept !== undefined) array.push(kept);
    });
    return array;
  }

  private async eachElement(depth: number, read: () => Promise<void>): Promise<void> {
    const { parser } = this;
    parser.open(depth);
    for (let count = 0; await this.step(() => parser.hasMore(']', count)); count++) await read();
  }

  /** Parses something short, reading on as long as it needs. */
  private async step<T>(parse: () => T): Promise<T> {
    for (;;) {
      const parsed = this.attempt(parse);
      if (parsed !== undefined) return parsed;
      await this.readOn();
    }
  }

  /** Undefined, with the parser where it was, when the window ends too soon. */
  private attempt<T>(parse: () => T): T | undefined {
    const { at, line, lineStart } = this.parser;
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof Unfinished)) throw error;
      Object.assign(this.parser, { at, line, lineStart });
      return undefined;
    }
  }

  private async readOn(): Promise<void> {
    const { parser, source } = this;
    const done = parser.at;
    source.drop(done);
    parser.lineStart -= done;
    parser.at = 0;
    await this.visitor.advance(done);
    await source.extend(parser.line);
  }
}
