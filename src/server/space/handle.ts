import type { Database } from '../../client/api.js';
import { checkFunction, exportOptions, signalOf } from '../../client/arguments.js';
import { SharedQueries } from '../../client/live.js';
import { transactionOver } from '../../client/requests.js';
import { toReadableStream } from '../../client/streams.js';
import type { Session } from '../../contract/service.js';
import { Draft } from '../../mutation/draft.js';
import { hasBlobs, withFilesStored } from './blobs.js';
import type { SpaceDatabase } from './database.js';
import type { WriteQueue } from './queue.js';
import { SpaceSession } from './session.js';

/** A space as the server's own code uses it. What it writes reaches every device, and does not pass through `onWrite`. */
export type SpaceHandle = Pick<Database, 'query' | 'mutate' | 'transaction' | 'live' | 'export'>;

export function createSpaceHandle(database: SpaceDatabase, queue: WriteQueue): SpaceHandle {
  const { core, service, files } = database;

  /** The work has the space to itself, so nothing that it reads can change under it. */
  const inTurn = <T>(work: (session: Session) => Promise<T>, signal: AbortSignal | undefined) =>
    queue.submit(async (group) => {
      const task = core.task(signal);
      const draft = new Draft(group.draft.graph);
      const result = await new SpaceSession(core, draft, files).run((session) => task.race(work(session)));
      group.draft.merge(draft);
      return result;
    });

  const session: Session = {
    async query(request) {
      await database.catchUp();
      return service.query(request);
    },
    mutate: (request, options) => inTurn((own) => own.mutate(request, options), options?.signal),
    async runOperations(lists, options) {
      const run = (ready: typeof lists) => inTurn((own) => own.runOperations(ready, options), options?.signal);
      // Files are stored before the write's turn, so that they do not hold up the space.
      return run(hasBlobs(lists) ? await withFilesStored(lists, files, core.task(options?.signal)) : lists);
    },
  };

  return {
    ...transactionOver(session),
    async transaction(work, options) {
      checkFunction(work, 'The work');
      return inTurn(async (own) => work(transactionOver(own)), signalOf(options));
    },
    live: new SharedQueries(service).method(),
    export: (options) =>
      toReadableStream(async function* () {
        const checked = exportOptions(options);
        await database.catchUp();
        yield* service.export(checked);
      }),
  };
}
