import { GraphError } from '../base/errors.js';
import type { FactSink } from '../bulk/fact-sink.js';
import { NameTable } from '../bulk/name-table.js';
import type { NodeRef } from '../bulk/node-map.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { describeValue, toText } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { badOption } from './check-options.js';

const AMBIGUOUS = 0;

/** Finds nodes by their value of one predicate, in the database and in what the import has added. */
export class KeyLookup {
  private readonly nodes = new NameTable();

  private constructor(
    private readonly sink: FactSink,
    readonly predicate: string,
    /** The type that a new node gets: `Tag`, when the key is its field `Tag.name`. */
    private readonly type: string | undefined,
  ) {}

  /** Reads the existing keys once, which needs no index and lets every later look-up be synchronous. */
  static async load(sink: FactSink, name: string): Promise<KeyLookup> {
    const { graph } = sink.loader;
    const owner = graph.types().get(name.split('.')[0]);
    const keys = new KeyLookup(
      sink,
      name,
      owner?.fields.includes(name) && owner.name !== name ? owner.name : undefined,
    );
    const predicate = graph.predicate(name);
    if (!predicate) return keys;
    if (predicate.type === 'uid' || predicate.type === 'password') {
      throw badOption('key', `needs a predicate with values to compare, but ${name} has the type ${predicate.type}`);
    }
    for await (const { uids, values } of graph.column(predicate).scan()) {
      uids.forEach((uid, i) => {
        for (const text of values[i].map(keyText)) {
          if (keys.nodes.numberOf(text, () => uid) !== uid) keys.nodes.set(text, AMBIGUOUS);
        }
      });
    }
    return keys;
  }

  /** Returns the node that has this key. If none has, the key is given to `named`, or else to a new node. */
  nodeOf(key: Value, line: number, named?: NodeRef): NodeRef {
    const { sink, predicate, type } = this;
    const node = this.nodes.numberOf(keyText(key), () => {
      const created = named ?? sink.nodes.create();
      const statement = { subject: created, lang: '', facets: undefined, line };
      sink.add({ ...statement, predicate, object: key });
      if (type) sink.add({ ...statement, predicate: TYPE_PREDICATE, object: { type: 'string', value: type } });
      return created;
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
