// Carries one request to the sync server. It knows nothing of the protocol, and ends in a bounded time whatever the
// network, the app's `token` or its `fetch` do.

import { abortError, GraphError, messageOf } from '../../base/errors.js';
import type { SyncTransport, TransportReply, TransportRequest } from '../../contract/sync-link.js';
import type { SyncSettings } from './options.js';
import { inPollSlot } from './poll-slots.js';

/** A request is given up after this long without a sign of life. */
const SILENCE_MS = 20_000;
/** A server holds a long poll for less than this. */
const LONG_POLL_MS = 30_000;
/** An upload gives no sign of life, so it gets the time that it needs on a link of 20 KB a second. */
const MIN_BYTES_PER_MS = 20;
/** A reply is about 1 MB, unless one node is larger. One that never ends must not fill the memory. */
const MAX_REPLY_BYTES = 128_000_000;

export function httpTransport(settings: SyncSettings): SyncTransport {
  return (request, signal) => {
    const send = () => sendInTime(settings, request, signal);
    return request.isLongPoll ? inPollSlot(settings.url.origin, send) : send();
  };
}

async function sendInTime(settings: SyncSettings, request: TransportRequest, given: AbortSignal) {
  if (given.aborted) throw abortError(given);
  const controller = new AbortController();
  const { signal } = controller;
  const stopped = new Promise<never>((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  const abort = () => controller.abort(abortError(given));
  const timeOut = () => controller.abort(new GraphError('timeout', `${nameOf(settings)} did not answer in time.`));

  const { body, isLongPoll } = request;
  const uploadMs = body.length / MIN_BYTES_PER_MS;
  let timer = setTimeout(timeOut, SILENCE_MS + (isLongPoll ? LONG_POLL_MS : uploadMs));
  const onProgress = () => {
    clearTimeout(timer);
    if (!signal.aborted) timer = setTimeout(timeOut, SILENCE_MS);
  };
  given.addEventListener('abort', abort);
  try {
    return await Promise.race([stopped, post(settings, request, signal, onProgress)]);
  } finally {
    clearTimeout(timer);
    given.removeEventListener('abort', abort);
  }
}

async function post(
  settings: SyncSettings,
  request: TransportRequest,
  signal: AbortSignal,
  onProgress: () => void,
): Promise<TransportReply> {
  const headers = { 'content-type': 'application/json', ...(await authorization(settings, request)) };
  signal.throwIfAborted();
  // The browser's `fetch` must not be called as a member of the settings.
  const { fetch = globalThis.fetch } = settings;
  try {
    const response = await fetch(settings.url.href, { method: 'POST', headers, body: request.body, signal });
    return { status: response.status, body: await readText(response, onProgress) };
  } catch (cause) {
    throw new GraphError('network', `${nameOf(settings)} could not be reached: ${messageOf(cause)}`, { cause });
  }
}

async function authorization({ token }: SyncSettings, { needsFreshToken }: TransportRequest) {
  let text: unknown;
  try {
    text = typeof token === 'function' ? await (needsFreshToken ? token({ expired: true }) : token()) : token;
  } catch (cause) {
    // Renewing a token takes the network too.
    const code = globalThis.navigator?.onLine === false ? 'network' : 'forbidden';
    throw new GraphError(code, `sync.token failed: ${messageOf(cause)}`, { cause });
  }
  if (text === undefined || text === null || text === '') return undefined;
  // `fetch` would refuse anything else with a message that quotes the token.
  if (typeof text === 'string' && /^[ -~]+$/.test(text)) return { authorization: `Bearer ${text}` };
  throw new GraphError('forbidden', 'sync.token must give a string of printable ASCII characters.');
}

async function readText({ body }: Response, onProgress: () => void): Promise<string> {
  if (!body) return '';
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  let text = '';
  for (let size = 0; size <= MAX_REPLY_BYTES;) {
    onProgress();
    const { done, value } = await reader.read();
    if (done) return text + decoder.decode();
    text += decoder.decode(value, { stream: true });
    size += value.length;
  }
  await reader.cancel();
  throw new Error(`its reply is longer than ${MAX_REPLY_BYTES} bytes.`);
}

/** The query is left out, since it may hold a secret. */
function nameOf({ url }: SyncSettings): string {
  return `The sync server at ${url.origin}${url.pathname}`;
}
