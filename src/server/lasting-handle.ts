import { asGraphError } from '../base/errors.js';
import type { LiveOptions } from '../client/api.js';
import { safeCallback } from '../client/arguments.js';
import { withGraphErrors } from '../client/requests.js';
import { toReadableStream } from '../client/streams.js';
import type { SpaceHold } from './open-spaces.js';
import type { SpaceHandle } from './space/handle.js';

type Method<Result> = (...args: unknown[]) => Result;

/**
 * A handle that an app may keep for as long as it likes. It holds its space open only while a call, a live query or an
 * export is running, and opens it again when need be.
 */
export function lastingHandle(hold: () => Promise<SpaceHold<SpaceHandle>>): SpaceHandle {
  const forward = <Name extends 'query' | 'mutate' | 'transaction'>(name: Name) =>
    (async (...args: unknown[]) => {
      // What a transaction's callback throws comes back as it is.
      const { space, release } = await withGraphErrors(hold);
      try {
        return await (space[name] as Method<unknown>)(...args);
      } finally {
        release();
      }
    }) as SpaceHandle[Name];

  const live = (query: unknown, listener: (result: unknown) => void, options?: LiveOptions) => {
    const deliver = safeCallback(listener, 'The listener');
    const fail = safeCallback(options?.onError ?? console.error, 'onError');
    let isStopped = false;
    let stop: (() => void) | undefined;
    const holding = hold();
    const end = () => {
      isStopped = true;
      stop?.();
      holding.then(({ release }) => release()).catch(() => undefined);
    };
    holding
      .then(({ space }) => {
        if (!isStopped) stop = (space.live as Method<() => void>)(query, deliver, options);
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
        const { space, release } = await hold();
        try {
          yield* space.export(options);
        } finally {
          release();
        }
      }),
  };
}
