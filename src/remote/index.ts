// `pocketgraph/remote`: the same handle, backed by a Dgraph server.

import type { Database, OpenOptions } from '../client/api.js';
import { checkObject, checkText } from '../client/arguments.js';
import { createDatabase } from '../client/database.js';
import { withGraphErrors } from '../client/requests.js';
import { reportSchemaWarnings } from '../client/schema-warnings.js';
import { isTypedSchema } from '../typed/protocol.js';
import { endpointFor, type EndpointOptions } from './endpoint.js';
import { createRemoteService } from './service.js';

/** Where a Dgraph server is, and how to talk to it. */
export interface ConnectOptions extends EndpointOptions {
  /** Declares what the server lacks of this schema. It takes nothing away, and changes no type. */
  schema?: OpenOptions['schema'];
  /** Called with each warning about `schema`. Without it, they go to the console. */
  onWarning?: OpenOptions['onWarning'];
}

/**
 * Gives a handle whose queries, writes and transactions run on a Dgraph server. What Dgraph cannot do fails with
 * `unsupported` before it is sent. Without a `schema`, the first request is made by the first call.
 */
export function connect(options: ConnectOptions): Promise<Database> {
  return withGraphErrors(async () => {
    checkObject(options, 'The argument of connect', 'an object such as { url: "https://graph.example.com" }');
    const service = createRemoteService(endpointFor(options, 'connect', ['schema', 'onWarning']));
    const { schema } = options;
    reportSchemaWarnings(options);
    if (schema !== undefined)
      await service.ensureSchema(isTypedSchema(schema) ? schema.$tree : checkText(schema, 'schema'));
    return createDatabase(service, { created: false, storage: 'remote' });
  });
}
