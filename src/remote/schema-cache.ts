// The server's schema, as far as this user may read it. It is not part of any transaction.

import type { PredicateSchema, Schema } from '../dql/schema-tree.js';
import type { Endpoint } from './endpoint.js';
import { schemaIn } from './schema.js';

/** Long enough to serve the queries of one screen, and short enough that another client's `alter` is soon seen. */
const MAX_AGE_MS = 2000;

export interface ServerSchema extends Schema {
  predicate(name: string): PredicateSchema | undefined;
  /** True if the server has access control, so that a predicate which is not listed may only be hidden. */
  readonly hasAcl: boolean;
}

export class SchemaCache {
  private latest: { readonly schema: ServerSchema; readonly time: number } | undefined;

  constructor(private readonly endpoint: Endpoint) {}

  async recent(signal: AbortSignal | undefined): Promise<ServerSchema> {
    return this.latest && Date.now() - this.latest.time < MAX_AGE_MS ? this.latest.schema : this.fresh(signal);
  }

  async fresh(signal: AbortSignal | undefined): Promise<ServerSchema> {
    const body = { type: 'application/dql', text: 'schema {}' } as const;
    const { data } = await this.endpoint.send({ path: 'query', params: { ro: 'true' }, body, signal });
    const { predicates, types } = schemaIn(data ?? {});
    const byName = new Map(predicates.map((predicate) => [predicate.name, predicate]));
    const hasAcl = types.some(({ name }) => name === 'dgraph.type.User');
    const schema = { predicates, types, hasAcl, predicate: (name: string) => byName.get(name) };
    this.latest = { schema, time: Date.now() };
    return schema;
  }

  forget(): void {
    this.latest = undefined;
  }
}
