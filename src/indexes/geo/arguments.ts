// The arguments of the geo functions.

import { GraphError, hasCode, withLocation } from '../../base/errors.js';
import type { Geometry, Position } from '../../values/geo/geojson.js';
import { checkRings, parseGeometry, parseGeoText } from '../../values/geo/parse.js';
import { isDecimalText } from '../../values/numbers.js';
import { callLabel, checkOption } from '../calls.js';
import type { FunctionCall, Index, IndexOption, Search } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { ringsIn } from './rectangles.js';
import { Viewport } from './viewport.js';

/** The shape that a bare array of coordinates stands for, by its depth. */
const BARE_TYPES = new Map([
  [1, 'Point'],
  [3, 'Polygon'],
  [4, 'MultiPolygon'],
]);

export function geoIndexFor({ name, column }: Search): Index {
  const index = column.index('geo');
  if (!index) throw missingIndex(name, column.predicate, 'geo');
  return index;
}

/** Reads one call's arguments, and shows how the function is called when one is wrong. */
export class GeoArguments {
  constructor(
    private readonly call: FunctionCall,
    /** A good value for each argument after the predicate. */
    private readonly examples: readonly string[],
    options: Readonly<Record<string, IndexOption>> = {},
  ) {
    if (call.args.length !== examples.length) {
      throw this.error(`expected ${examples.length + 1} arguments, not ${call.args.length + 1}`);
    }
    for (const [name, text] of Object.entries(call.options)) {
      if (!Object.hasOwn(options, name)) throw this.error(`there is no option "${name}"`);
      checkOption(call, name, text, options[name]);
    }
  }

  /** Undefined for a variable that has no value, which matches nothing. */
  async geometry(at: number, types?: readonly Geometry['type'][]): Promise<Geometry | undefined> {
    const geometry = this.parse(at, types);
    try {
      if (geometry) await this.call.column.task.runCoroutine(checkRings(geometry));
    } catch (error) {
      throw hasCode(error, 'invalid-value') ? withLocation(error, callLabel(this.call)) : error;
    }
    return geometry;
  }

  /** The rings of a polygon or multipolygon, unchecked. Any other argument has none. */
  rings(at: number): Position[][] {
    return ringsIn(this.input(at));
  }

  private parse(at: number, types?: readonly Geometry['type'][]): Geometry | undefined {
    const input = this.input(at);
    if (input === undefined) return undefined;
    const geometry = this.locate(() => parseGeometry(this.asGeoJson(input)));
    if (types?.includes(geometry.type) === false) {
      throw this.error(`expected a ${types.join(' or ')}, not a ${geometry.type}`);
    }
    return geometry;
  }

  point(at: number): Position | undefined {
    const geometry = this.parse(at, ['Point']);
    return geometry?.type === 'Point' ? geometry.coordinates : undefined;
  }

  metres(at: number): number | undefined {
    const metres = this.number(at);
    if (metres === undefined || metres > 0) return metres;
    throw this.error('the distance must be a number of metres above 0');
  }

  count(at: number): number {
    const count = this.number(at);
    if (count === undefined) return 0;
    if (Number.isInteger(count) && count > 0) return count;
    throw this.error('the number of nodes must be a whole number above 0');
  }

  viewport(at: number): Viewport {
    const box = this.input(at);
    if (!Array.isArray(box) || box.length !== 4 || !box.every(Number.isFinite)) {
      throw this.error('expected four numbers, [west, south, east, north]');
    }
    const [west, south, east, north] = box as number[];
    if (south > north) throw this.error(`in [west, south, east, north], south is ${south} but north only ${north}`);
    // A map that is zoomed far out shows more than the earth, but never only what lies beyond a pole.
    if (south > 90 || north < -90) {
      throw this.error(`latitudes ${south} to ${north} are off the earth; the order is [west, south, east, north]`);
    }
    return new Viewport(west, Math.max(south, -90), east, Math.min(north, 90));
  }

  /** Undefined for a variable that has no value. */
  private number(at: number): number | undefined {
    const argument = this.call.args[at];
    if (argument.kind === 'literal') return isDecimalText(argument.value) ? Number(argument.value) : NaN;
    const value = this.input(at);
    return value === undefined || typeof value === 'number' ? value : NaN;
  }

  private input(at: number): unknown {
    const argument = this.call.args[at];
    if (argument.kind === 'literal') return this.locate(() => parseGeoText(argument.value));
    if (argument.kind === 'list') return this.locate(() => parseGeoText(`[${argument.values.join()}]`));
    if (argument.kind !== 'values') throw this.error(`argument ${at + 2} must be a literal or val(…)`);
    if (argument.values.length > 1) throw this.error(`val(…) must hold one value, not ${argument.values.length}`);
    return argument.values.at(0)?.value;
  }

  private asGeoJson(input: unknown): unknown {
    let depth = 0;
    for (let inner = input; Array.isArray(inner); inner = inner[0]) depth++;
    if (depth === 0) return input;
    const type = BARE_TYPES.get(depth);
    if (type) return { type, coordinates: input };
    const advice = 'a point has 1, a polygon 3 and a multipolygon 4. Give any other shape as GeoJSON text';
    throw new GraphError('invalid-value', `The coordinates have ${depth} levels of brackets; ${advice}.`);
  }

  private locate<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw withLocation(error, callLabel(this.call));
    }
  }

  private error(problem: string): GraphError {
    const { name, column } = this.call;
    const usage = `${name}(${[column.predicate.name, ...this.examples].join(', ')})`;
    return new GraphError('invalid-query', `${callLabel(this.call)}: ${problem}. Call it as in ${usage}.`);
  }
}
