// The node types whose fields an import fills.

import type { ImportField, ImportSchema } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import { looseName } from '../names.js';

/** A type of a typed schema, whose fields have names of their own beside their predicates. */
export class TargetType {
  private readonly exact = new Map<string, ImportField>();
  private readonly loose = new Map<string, ImportField>();

  constructor(
    readonly name: string,
    readonly fields: readonly ImportField[],
    /** The field by which other nodes can refer to one of these, if only one field could serve. */
    readonly key: ImportField | undefined,
  ) {
    for (const field of fields.toReversed()) {
      this.exact.set(field.name, field);
      this.loose.set(looseName(field.name), field);
    }
    for (const field of fields) if (!field.isReverse) this.exact.set(field.predicate, field);
  }

  /** The field that a file means by a name: its predicate, or its own name in any letter case. */
  field(spelling: string): ImportField | undefined {
    return this.exact.get(spelling) ?? this.loose.get(looseName(spelling));
  }
}

/**
 * The types of the handle's typed schema. A stored type that the handle does not know counts too if its predicates are
 * named as a typed schema names them, but nothing is known of its edges' targets or its defaults.
 */
export function targetTypesOf(graph: Graph, schema: ImportSchema | undefined): Map<string, TargetType> {
  const fieldsByType = new Map<string, readonly ImportField[]>();
  for (const { name, fields } of graph.types().values()) {
    const prefix = `${name}.`;
    if (!fields.some((field) => field.startsWith(prefix))) continue;
    const named = (predicate: string) => ({
      predicate,
      name: predicate.slice(predicate.startsWith(prefix) ? prefix.length : 0),
    });
    fieldsByType.set(name, fields.filter((field) => !field.startsWith('~')).map(named));
  }
  for (const [name, fields] of Object.entries(schema?.types ?? {})) fieldsByType.set(name, fields);
  return new Map(
    Array.from(fieldsByType, ([name, fields]) => [name, new TargetType(name, fields, keyOf(name, fields, graph))]),
  );
}

/** The type's `key()` or `id()`, or else its only unique field, or the one of them that is called `id`. */
function keyOf(type: string, fields: readonly ImportField[], graph: Graph): ImportField | undefined {
  const key = graph.types().get(type)?.key;
  const declared = fields.find(({ predicate }) => predicate === key?.field);
  const unique = fields.filter(({ predicate }) => graph.predicate(predicate)?.unique);
  return declared ?? (unique.length === 1 ? unique[0] : unique.find(({ name }) => name === 'id'));
}
