import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { fileError } from '../errors.js';
import { KeyLookup } from '../key-lookup.js';
import { predicateName } from '../names.js';
import type { TextSource } from '../source/text.js';
import { featuresOf, flattenFeature, isFeature } from './geojson.js';
import { JsonObjectImporter, LoadedObject } from './objects.js';
import { JsonObject, LoadedNode, type Json } from './parser.js';
import { JsonStreamReader, type JsonVisitor } from './reader.js';
import { isGeometry, stringify } from './values.js';

/** Imports JSON, JSON Lines or GeoJSON. Which of them it was is known only at the end. */
export async function importJson(source: TextSource, sink: FactSink): Promise<ImportFormat> {
  const { key } = sink.options;
  const keys = key === undefined ? undefined : await KeyLookup.load(sink, predicateName(key));
  const records = new Records(sink, new JsonObjectImporter(sink, keys));
  const count = await new JsonStreamReader(source, sink.loader.graph.task.limits, records).readAll();
  return records.sawFeatures ? 'geojson' : count > 1 ? 'jsonl' : 'json';
}

class Records implements JsonVisitor {
  sawFeatures = false;
  private readonly geo: string;

  constructor(
    private readonly sink: FactSink,
    private readonly objects: JsonObjectImporter,
  ) {
    this.geo = sink.options.geo ?? 'geometry';
  }

  record(json: Json, line: number): void {
    if (json === null) return;
    if (!(json instanceof JsonObject)) {
      throw fileError(line, `a record must be an object, such as {"name": "Dune"}, not ${excerpt(stringify(json))}.`);
    }
    const features = featuresOf(json, this.geo);
    if (features) this.sawFeatures = true;
    else if (this.sink.options.format === 'geojson')
      throw fileError(json.line, 'this is not a GeoJSON feature or collection.');
    for (const object of features ?? unwrapped(json)) {
      this.add(object instanceof LoadedNode ? new LoadedObject(json.line, object.node) : object);
    }
  }

  spill(object: JsonObject, key: string, depth: number): Json | undefined {
    // Collections stand at the top, or in a top-level array.
    if (key !== 'features' || depth > 1 || !isFeature(object)) {
      return isGeometry(object) || !object.size ? object : this.objects.placeholderOf(object, key);
    }
    this.sawFeatures = true;
    this.add(flattenFeature(object, this.geo));
    return undefined;
  }

  advance(characters: number): Promise<void> {
    return this.sink.advance(characters);
  }

  private add(object: JsonObject): void {
    if (!object.size && !(object instanceof LoadedObject)) return;
    const { type, key } = this.sink.options;
    const { line } = object;
    if (key !== undefined && !(object instanceof LoadedObject) && (object.get(key) ?? '') === '') {
      this.sink.warn('no key', `Line ${line}: this record has no ${key}, so each import makes a new node of it.`);
    }
    const subject = this.objects.load(object);
    if (type === undefined) return;
    const value = { type: 'string', value: type } as const;
    this.sink.add({ subject, predicate: TYPE_PREDICATE, object: value, lang: '', facets: undefined, line });
  }
}

/** The body of a mutation, `{"set": […]}`, stands for the objects in it. */
function unwrapped(object: JsonObject): (JsonObject | LoadedNode)[] {
  const set = object.size === 1 ? object.get('set') : undefined;
  return Array.isArray(set) && set.every((element) => element instanceof JsonObject || element instanceof LoadedNode)
    ? set
    : [object];
}
