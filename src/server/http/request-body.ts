// Reads the bodies of requests within the server's limits, whatever length their headers claim.

import type { ServerLimits } from '../limits.js';
import { Refused, tooBusy } from './refusal.js';

/** The bytes of one request, which count against `bufferedBytes` until they are released. */
export interface RequestBody {
  readonly bytes: Uint8Array;
  readonly release: () => void;
}

export class BodyReader {
  private buffered = 0;

  constructor(private readonly limits: ServerLimits) {}

  /** The reason of `signal` is the refusal to give. */
  async read(request: Request, signal: AbortSignal): Promise<RequestBody> {
    const { requestBytes, bufferedBytes, timeoutMs } = this.limits;
    const tooLarge = () => new Refused('limit-exceeded', `The request is larger than ${requestBytes} bytes.`);
    if (Number(request.headers.get('content-length')) > requestBytes) throw tooLarge();
    if (!request.body) throw new Refused('invalid-argument', 'The request has no body.');

    const reader = request.body.getReader();
    let stoppedBy: Refused | undefined;
    const stop = (refusal: Refused) => {
      stoppedBy ??= refusal;
      reader.cancel().catch(() => undefined);
    };
    const onTimeout = () =>
      stop(new Refused('limit-exceeded', `The request took over ${timeoutMs} ms to arrive.`, 408));
    const onAbort = () => stop(signal.reason as Refused);
    const timer = setTimeout(onTimeout, timeoutMs);
    signal.addEventListener('abort', onAbort);

    // One buffer grows, since a list of very small chunks would take many times their size.
    let bytes = new Uint8Array();
    let size = 0;
    const release = () => void (this.buffered -= size);
    while (!stoppedBy) {
      const { value: chunk } = await reader.read().catch(() => {
        stop(new Refused('invalid-argument', 'The request broke off.'));
        return { value: undefined };
      });
      if (!chunk) break;
      if (size + chunk.length > requestBytes) stop(tooLarge());
      else if (this.buffered + chunk.length > bufferedBytes)
        stop(tooBusy('Too much is arriving', 'bufferedBytes', bufferedBytes));
      else {
        if (size + chunk.length > bytes.length) bytes = grown(bytes, Math.min(2 * size + chunk.length, requestBytes));
        bytes.set(chunk, size);
        size += chunk.length;
        this.buffered += chunk.length;
      }
    }
    clearTimeout(timer);
    signal.removeEventListener('abort', onAbort);
    if (!stoppedBy) return { bytes: bytes.subarray(0, size), release };
    release();
    throw stoppedBy;
  }
}

function grown(bytes: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(length);
  larger.set(bytes);
  return larger;
}
