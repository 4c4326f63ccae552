import { asGraphError } from '../base/errors.js';
import type { LiveOptions } from '../client/api.js';
import { safeCallback } from '../client/arguments.js';
import { toReadableStream } from '../client/streams.js';
import type { OpenSpaces } from './open-spaces.js';
import type { ServedSpace } from './served-space.js';
import type { SpaceHandle } from './space/handle.js';

type Method<Result> = (...args: unknown[]) => Result;

/**
 * A handle that an app may keep for as long as it likes. It holds its space open only while a call, a live query or an
 * export is running, and opens it again when need be.
 */
export function lastingHandle(spaces: OpenSpaces<ServedSpace>, name: string): SpaceHandle {
  const forward = <Call extends 'query' | 'mutate' | 'transaction'>(call: Call) =>
    ((...args: unknown[]) =>
      spaces.use(name, ({ handle }) => (handle[call] as Method<Promise<unknown>>)(...args))) as SpaceHandle[Call];

  const live = (query: unknown, listener: (result: unknown) => void, options?: LiveOptions) => {
    const deliver = safeCallback(listener, 'The listener');
    const fail = safeCallback(options?.onError ?? console.error, 'onError');
    let isStopped = false;
    let stop: (() => void) | undefined;
    const holding = spaces.hold(name);
    const end = () => {
      isStopped = true;
      stop?.();
      holding.then(({ release }) => release()).catch(() => undefined);
    };
    holding
      .then(({ space }) => {
        if (!isStopped) stop = (space.handle.live as Method<() => void>)(query, deliver, options);
      })
      .catch((error: unknown) => {
        if (!isStopped) fail(asGraphError(error));
        end();
      });
    return end;
  };

  return {
    query: forward('query'),
    mutate: forward('mutate'),
    transaction: forward('transaction'),
    live: live as SpaceHandle['live'],
    export: (options) =>
      toReadableStream(async function* () {
        const { space, release } = await spaces.hold(name);
        try {
          yield* space.handle.export(options);
        } finally {
          release();
        }
      }),
  };
}
