import type { Limits } from '../../base/limits.js';
import { oversized, recordLimitsOf } from '../source/bounds.js';
import type { TextSource } from '../source/text.js';
import { JsonObject, JsonParser, NeedMoreInput, type ParsedJson } from './parser.js';

/** A value longer than this is read a member or an element at a time. */
const WINDOW = 262_144;
/** A string keeps the text around it in memory. This much of that weighs as one number. */
const CHARACTERS_PER_WEIGHT = 48;

/** An object that is being read a member at a time, with the members read so far, and the name of the current one. */
export interface OpenMember {
  readonly object: JsonObject;
  readonly key: string;
}

export interface JsonVisitor {
  /** Receives a top-level value, or an element of a top-level array. */
  record(json: ParsedJson, line: number): void | Promise<void>;
  /**
   * Receives an object of an array that is too long to hold. `path` leads to the array, whose holder is at `depth`.
   * Whatever it returns takes the object's place; undefined leaves it out.
   */
  spill(object: JsonObject, path: readonly OpenMember[], depth: number): ParsedJson | undefined | Promise<undefined>;
  /** Called whenever some text has been consumed. */
  advance(characters: number): Promise<void>;
}

/** Reads any number of JSON values, of any size, holding little more than a window of them. */
export class JsonStreamReader {
  private readonly parser: JsonParser;
  /** The characters that have left the window. */
  private dropped = 0;
  /** The weight of the values that have been loaded, and so are no longer held. */
  private released = 0;
  private readonly path: OpenMember[] = [];

  constructor(
    private readonly source: TextSource,
    private readonly limits: Limits,
    private readonly visitor: JsonVisitor,
  ) {
    this.parser = new JsonParser(source, limits);
  }

  /** Gives the number of top-level values. */
  async readAll(): Promise<number> {
    const { parser } = this;
    for (let count = 0; ; count++) {
      const first = await this.parseWithRefill(() => parser.next());
      if (!first) return count;
      if (first === '[') await this.eachElement(0, () => this.record(1));
      else await this.record(0);
      if (parser.at > WINDOW) await this.drop();
    }
  }

  private async record(depth: number): Promise<void> {
    const { line } = this.parser;
    this.released = this.weight;
    const loading = this.visitor.record(await this.value(depth), line);
    if (loading) await loading;
    this.released = this.weight;
  }

  /** The weight of all that has been read. */
  private get weight(): number {
    return this.parser.weight + (this.dropped + this.parser.at) / CHARACTERS_PER_WEIGHT;
  }

  private async value(depth: number, isMember = false): Promise<ParsedJson> {
    const { parser, source } = this;
    const first = await this.parseWithRefill(() => parser.next());
    const isContainer = first === '{' || first === '[';
    for (;;) {
      // A long string leaves a large window behind. What follows it is still read a piece at a time.
      const parsed = this.attempt(() => parser.value(depth), isContainer ? WINDOW : Infinity);
      if (parsed !== undefined) return parsed;
      if (isContainer && source.text.length - parser.at >= WINDOW) break;
      await this.refill();
    }
    return first === '{' ? this.longObject(depth) : this.longArray(depth, isMember);
  }

  private async longObject(depth: number): Promise<JsonObject> {
    const { parser } = this;
    const object = new JsonObject(parser.open(depth));
    while (await this.parseWithRefill(() => parser.hasMore('}', object.size))) {
      const key = await this.parseWithRefill(() => parser.key(object));
      this.path.push({ object, key });
      object.set(key, await this.value(depth + 1, true));
      this.path.pop();
      if (parser.at > WINDOW) await this.drop();
    }
    return object;
  }

  private async longArray(depth: number, isMember: boolean): Promise<ParsedJson[]> {
    const array: ParsedJson[] = [];
    let held = this.weight - this.released;
    await this.eachElement(depth, async () => {
      const element = await this.value(depth + 1);
      const spills = isMember && element instanceof JsonObject;
      const kept = spills ? await this.visitor.spill(element, this.path, depth - 1) : element;
      if (kept !== undefined) array.push(kept);
      if (!(element instanceof JsonObject)) this.addPlainElements(array, depth + 1);
      if (kept === element) held = this.weight - this.released;
      else this.released = this.weight - held;
    });
    return array;
  }

  /** Reads the elements that follow, up to an object or the window's end, without the cost of a promise for each. */
  private addPlainElements(array: ParsedJson[], depth: number): void {
    const { parser } = this;
    const next = () => (parser.hasMore(']', 1) && parser.next() !== '{' ? parser.value(depth) : undefined);
    while (parser.at <= WINDOW) {
      const element = this.attempt(next, WINDOW);
      if (element === undefined) return;
      array.push(element);
    }
  }

  private async eachElement(depth: number, read: () => Promise<void>): Promise<void> {
    const { parser } = this;
    parser.open(depth);
    for (let count = 0; await this.parseWithRefill(() => parser.hasMore(']', count)); count++) {
      await read();
      if (parser.at > WINDOW) await this.drop();
    }
  }

  /** Parses something short, reading on as long as it needs. */
  private async parseWithRefill<T>(parse: () => T): Promise<T> {
    for (;;) {
      const parsed = this.attempt(parse);
      if (parsed !== undefined) return parsed;
      await this.refill();
    }
  }

  /** Runs `parse`. If the window ends too soon or `parse` gives nothing, it rewinds the parser and returns undefined. */
  private attempt<T>(parse: () => T, room = Infinity): T | undefined {
    const { at, line, lineStart, weight } = this.parser;
    this.parser.stopAt = at + room;
    try {
      const parsed = parse();
      if (parsed !== undefined) return parsed;
    } catch (error) {
      if (!(error instanceof NeedMoreInput)) throw error;
    }
    Object.assign(this.parser, { at, line, lineStart, weight });
    return undefined;
  }

  private checkWeight(): void {
    if (this.weight - this.released <= recordLimitsOf(this.limits).jsonValues) return;
    throw oversized(this.limits, 'A record holds too many values', this.parser.line);
  }

  private async refill(): Promise<void> {
    await this.drop();
    await this.source.extend(this.parser.line);
  }

  private async drop(): Promise<void> {
    const { parser, source } = this;
    const done = parser.at;
    this.checkWeight();
    source.drop(done);
    this.dropped += done;
    parser.lineStart -= done;
    parser.at = 0;
    await this.visitor.advance(done);
  }
}
