import { GraphError, messageOf } from '../../base/errors.js';
import type { IncomingCall } from './call.js';

/** The origins of the pages that may call the server from elsewhere, or a test of an origin. */
export type AllowedOrigins = readonly string[] | ((origin: string) => boolean);

/** A browser may remember the answer to a preflight for this long. Chromium allows no more. */
const PREFLIGHT_SECONDS = 7200;

/** The headers that let a page on another origin send this request and read its answer, if it is allowed to. */
export function corsHeaders(
  { method, headers }: IncomingCall,
  allowed: AllowedOrigins | undefined,
  onError: (error: unknown) => void,
): Record<string, string> {
  if (!allowed) return {};
  const origin = headers.get('origin');
  if (origin === null || !isAllowed(origin, allowed, onError)) return { vary: 'origin' };
  return {
    vary: 'origin',
    'access-control-allow-origin': origin,
    ...(method === 'OPTIONS' && {
      'access-control-allow-methods': 'POST',
      'access-control-allow-headers': headers.get('access-control-request-headers') ?? 'authorization, content-type',
      'access-control-max-age': `${PREFLIGHT_SECONDS}`,
    }),
  };
}

/** A test that fails allows nothing. Nor does an async one, whose promise would otherwise pass for a yes. */
function isAllowed(origin: string, allowed: AllowedOrigins, onError: (error: unknown) => void): boolean {
  if (typeof allowed !== 'function') return allowed.includes(origin);
  try {
    const answer: unknown = allowed(origin);
    if (!(answer instanceof Promise)) return Boolean(answer);
    answer.catch(onError);
    onError(new GraphError('internal', "The server's origins must give true or false, not a promise."));
  } catch (cause) {
    onError(new GraphError('internal', `The server's origins threw: ${messageOf(cause)}`, { cause }));
  }
  return false;
}
