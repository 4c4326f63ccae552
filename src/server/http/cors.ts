import type { IncomingCall } from './call.js';

/** The origins of the pages that may call the server from elsewhere, or a test of an origin. */
export type AllowedOrigins = readonly string[] | ((origin: string) => boolean);

/** A browser may remember the answer to a preflight for this long. Chromium allows no more. */
const PREFLIGHT_SECONDS = 7200;

/** The headers that let a page on another origin send this request and read its answer, if it is allowed to. */
export function corsHeaders(
  { method, headers }: IncomingCall,
  allowed: AllowedOrigins | undefined,
): Record<string, string> {
  if (!allowed) return {};
  const origin = headers.get('origin');
  if (origin === null || !(typeof allowed === 'function' ? allowed(origin) : allowed.includes(origin))) {
    return { vary: 'origin' };
  }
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
