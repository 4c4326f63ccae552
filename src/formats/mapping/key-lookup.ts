import { GraphError } from '../../base/errors.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { preservesMeaning } from '../../values/lossless.js';
import { convert, describeValue, toText, tryConvert } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { badOption } from '../check-options.js';
import type { NodeSet } from './node-set.js';

const AMBIGUOUS = 0;

/** Finds nodes by their value of one predicate, in the database and in what the import has added. */
export class KeyLookup {
  /** True if some node had a key before the import. */
  hadKeys = false;
  private readonly nodes = new NameTable();

  private constructor(
    private readonly sink: FactSink,
    readonly predicate: string,
    /** The type that a new node gets: `Tag`, when the key is its field `Tag.name`. */
    private readonly owner: string | undefined,
    private readonly placeholders: NodeSet,
  ) {}

  /**
   * Reads the existing keys once, which needs no index and lets every later look-up be synchronous. The nodes that are
   * made only because something refers to them are kept in `placeholders`.
   */
  static async load(sink: FactSink, name: string, placeholders: NodeSet): Promise<KeyLookup> {
    const { graph } = sink.loader;
    const type = graph.types().get(name.split('.')[0]);
    const owner = type?.fields.includes(name) && type.name !== name ? type.name : undefined;
    const keys = new KeyLookup(sink, name, owner, placeholders);
    const predicate = graph.predicate(name);
    if (!predicate) return keys;
    if (predicate.type === 'uid' || predicate.type === 'password') {
      throw badOption('key', `needs a predicate with values to compare, but ${name} has the type ${predicate.type}`);
    }
    for await (const { uids, values } of graph.column(predicate).scan()) {
      keys.hadKeys = true;
      uids.forEach((uid, i) => {
        for (const text of values[i].map(keyText)) {
          if (keys.nodes.numberOf(text, () => uid) !== uid) keys.nodes.set(text, AMBIGUOUS);
        }
      });
    }
    return keys;
  }

  /** Converts a key to the type in which it would be stored, so that "7" finds the int 7. */
  asStored(key: Value): Value {
    const { graph } = this.sink.loader;
    const predicate = graph.predicate(this.predicate);
    if (!predicate || predicate.type === key.type) return key;
    if (!predicate.inferred) return convert(key, predicate.type, graph.task.parts);
    return (preservesMeaning(key, predicate.type) && tryConvert(key, predicate.type)) || key;
  }

  /** The one node that has this key, if there is one. */
  find(key: Value): NodeRef | undefined {
    return this.nodes.find(keyText(key)) || undefined;
  }

  /** Returns the node that a record with this key describes. If none has the key, `named` or a new node gets it. */
  nodeOf(key: Value, line: number, named?: NodeRef): NodeRef {
    const node = this.findOrAdd(key, line, this.owner, () => named ?? this.sink.nodes.create());
    this.placeholders.delete(node);
    return node;
  }

  /** Returns the node that an edge means by this key. If none has the key, it makes a placeholder of that `type`. */
  targetOf(key: Value, line: number, type = this.owner): NodeRef {
    return this.findOrAdd(key, line, type, this.createPlaceholder);
  }

  private readonly createPlaceholder = (): NodeRef => {
    const node = this.sink.nodes.create();
    this.placeholders.add(node);
    return node;
  };

  private findOrAdd(key: Value, line: number, type: string | undefined, create: () => NodeRef): NodeRef {
    const { sink, predicate } = this;
    const node = this.nodes.numberOf(keyText(key), () => {
      const fact = { subject: create(), lang: '', facets: undefined, line };
      sink.add({ ...fact, predicate, object: key });
      if (type) sink.add({ ...fact, predicate: TYPE_PREDICATE, object: { type: 'string', value: type } });
      return fact.subject;
    });
    if (node !== AMBIGUOUS) return node;
    const message = `${describeValue(key)} is the ${predicate} of several nodes in the database, so it cannot be a key.`;
    throw new GraphError('not-unique', message);
  }
}

/** Gives the same text for the int, the float and the string 1000000, because a predicate's type may widen. */
function keyText(key: Value): string {
  return key.type === 'float' ? String(key.value) : toText(key);
}
