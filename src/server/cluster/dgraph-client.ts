// One server's connection to Dgraph, which all its spaces share.

import { GraphError, hasCode, messageOf } from '../../base/errors.js';
import { parseSchema } from '../../dql/parse-schema.js';
import { printSchema } from '../../dql/print-schema.js';
import type { Schema } from '../../dql/schema-tree.js';
import { jsonBody, mayHaveRun, type Endpoint, type HttpBody } from '../../remote/endpoint.js';
import { additions } from '../../remote/schema.js';
import { SchemaCache, type ServerSchema } from '../../remote/schema-cache.js';
import { DgraphTransaction } from '../../remote/transaction.js';
import { isWidening } from './mirror-schema.js';
import { ROW_PREDICATES } from './rows.js';

export class DgraphClient {
  private readonly schemas: SchemaCache;
  private declared: Promise<ServerSchema> | undefined;

  constructor(
    readonly endpoint: Endpoint,
    private readonly app: { readonly version: number; readonly mirror: Schema },
    readonly warn: (warning: string) => void,
  ) {
    this.schemas = new SchemaCache(endpoint);
  }

  /** Dgraph's schema, once it has what this server needs. */
  schema(): Promise<ServerSchema> {
    this.declared ??= this.declare().catch((error: unknown) => {
      this.declared = undefined;
      throw error;
    });
    return this.declared;
  }

  /** Dgraph may come back restored or empty, with another schema. */
  forgetSchema(): void {
    this.declared = undefined;
  }

  /** Answers a query from the latest state. */
  async query<Answer>(text: string): Promise<Answer> {
    const declared = this.schema();
    await declared;
    try {
      return await this.read(text);
    } catch (error) {
      if (this.declared === declared) this.forgetSchema();
      if (!isRefusal(error)) throw error;
      await this.schema();
      return this.read(text);
    }
  }

  /** Sends a mutation that commits at once, and gives the answer to its query. */
  async commitNow<Answer>(text: string): Promise<Answer> {
    const call = { path: 'mutate', params: { commitNow: 'true' }, body: { type: 'application/rdf', text } } as const;
    return (await this.endpoint.send(call)).data?.queries as Answer;
  }

  transaction(): DgraphTransaction {
    return new DgraphTransaction(this.endpoint, this.schemas);
  }

  private async read<Answer>(text: string): Promise<Answer> {
    const body = { type: 'application/dql', text } as const;
    return (await this.endpoint.send({ path: 'query', params: { ro: 'true' }, body })).data as Answer;
  }

  private async declare(): Promise<ServerSchema> {
    await this.add(parseSchema(ROW_PREDICATES));
    try {
      await this.declareMirror();
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.warn(`The mirror's schema could not be declared, so queries on it may fail. ${messageOf(error)}`);
    }
    return this.schemas.fresh(undefined);
  }

  /** A predicate whose type changes is dropped, and each space fills it again when it migrates. */
  private async declareMirror(): Promise<void> {
    const { version, mirror } = this.app;
    const stored = await this.schemas.fresh(undefined);
    const { current } = await this.read<{ current: unknown[] }>(
      `{ current(func: ge(sync.version, ${version}), first: 1) { uid } }`,
    );
    const predicates = [];
    for (const wanted of mirror.predicates) {
      const old = stored.predicate(wanted.name);
      const isRetyped = old && (old.type !== wanted.type || (old.list && !wanted.list));
      // Once a space is at this version, another type can only be that of a newer server.
      if (isRetyped && current.length && !isWidening(old, wanted)) continue;
      if (isRetyped && !isWidening(old, wanted)) await this.alter(jsonBody({ drop_attr: wanted.name }));
      if (isRetyped) await this.alter(schemaBody({ predicates: [wanted], types: [] }));
      predicates.push(wanted);
    }
    await this.add({ predicates, types: mirror.types });
  }

  private async add(wanted: Schema): Promise<void> {
    const { predicates, types } = await this.schemas.fresh(undefined);
    // `collate` is read from a type that lists those predicates. Dgraph has no such directive.
    const stored = { predicates: predicates.map((predicate) => ({ ...predicate, collate: undefined })), types };
    const body = schemaBody(additions(stored, wanted));
    if (body.text) await this.alter(body);
  }

  private async alter(body: HttpBody): Promise<void> {
    await this.endpoint.send({ path: 'alter', body });
  }
}

/** Whether Dgraph itself has looked at a request, and will have none of it. */
export function isRefusal(error: unknown): error is GraphError {
  return hasCode(error, 'remote') && Array.isArray(error.cause) && !mayHaveRun(error);
}

function schemaBody(schema: Schema): HttpBody {
  return { type: 'application/dql', text: printSchema(schema) };
}
