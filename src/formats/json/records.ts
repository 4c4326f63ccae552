import { excerpt } from '../../base/wording.js';
import { fileError } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import { FeatureShapes } from './feature-shapes.js';
import { featuresOf, flattenFeature, isFeature } from './geojson.js';
import { JsonObjectImporter, LoadedObject } from './objects.js';
import { JsonObject, LoadedNode, type ParsedJson } from './parser.js';
import type { JsonVisitor, OpenMember } from './reader.js';
import { isGeometry, stringify } from './values.js';

/** Makes a node of each top-level object and of each GeoJSON feature. */
export class RecordVisitor implements JsonVisitor {
  sawFeatures = false;
  private readonly geo: string;
  private readonly objects: JsonObjectImporter;
  private readonly shapes: FeatureShapes;

  constructor(private readonly mapping: Mapping) {
    this.geo = mapping.geoField(mapping.type, 'geometry')?.predicate ?? mapping.options.geo ?? 'geometry';
    this.objects = new JsonObjectImporter(mapping);
    this.shapes = new FeatureShapes(this.geo, mapping.graph.task);
  }

  record(json: ParsedJson, line: number): void | Promise<void> {
    if (json === null) return;
    if (!(json instanceof JsonObject)) {
      throw fileError(line, `a record must be an object, such as {"name": "Dune"}, not ${excerpt(stringify(json))}.`);
    }
    const features = featuresOf(json, this.geo);
    if (features) return this.addFeatures(features);
    if (this.mapping.options.format === 'geojson')
      throw fileError(json.line, 'this is not a GeoJSON feature or collection.');
    for (const object of unwrapped(json)) {
      this.add(object instanceof LoadedNode ? new LoadedObject(json.line, object.node) : object);
    }
  }

  spill(object: JsonObject, path: readonly OpenMember[], depth: number): ParsedJson | Promise<undefined> {
    const { key } = path[path.length - 1];
    // Collections stand at the top, or in a top-level array.
    if (key === 'features' && depth <= 1 && isFeature(object))
      return this.addFeatures([flattenFeature(object, this.geo)]);
    if (isGeometry(object) || !object.size) return object;
    let { type } = this.mapping;
    for (const member of path.slice(path[0].key === 'set' ? 1 : 0)) {
      const field = this.objects.fieldOf(member.object, type, member.key);
      if (field?.isJson) return object;
      type = this.mapping.typeNamed(field?.target);
    }
    return this.objects.placeholderOf(object, key, type);
  }

  advance(characters: number): Promise<void> {
    return this.mapping.sink.advance(characters);
  }

  finish(): void {
    this.shapes.report(this.mapping.sink.warnings);
  }

  private async addFeatures(features: readonly JsonObject[]): Promise<undefined> {
    this.sawFeatures = true;
    for (const feature of features) {
      await this.shapes.check(feature);
      this.add(feature);
    }
  }

  private add(object: JsonObject): void {
    if (!object.size && !(object instanceof LoadedObject)) return;
    const { mapping } = this;
    const { type, key } = mapping.options;
    const { line } = object;
    if (key !== undefined && !(object instanceof LoadedObject) && (object.get(key) ?? '') === '') {
      const message = `Line ${line}: this record has no ${key}, so each import makes a new node of it.`;
      mapping.sink.warnings.count('no key', message, 'record');
    }
    const subject = this.objects.load(object, { type: mapping.type });
    if (type !== undefined) mapping.addType(subject, type, line);
  }
}

/** The body of a mutation, `{"set": […]}`, stands for the objects in it. */
function unwrapped(object: JsonObject): (JsonObject | LoadedNode)[] {
  const set = object.size === 1 ? object.get('set') : undefined;
  return Array.isArray(set) && set.every((element) => element instanceof JsonObject || element instanceof LoadedNode)
    ? set
    : [object];
}
