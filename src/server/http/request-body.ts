// Reads the bodies of requests within the server's limits, whatever length their headers claim.

import type { ServerLimits } from '../limits.js';
import type { IncomingCall } from './call.js';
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
  async read(call: IncomingCall, signal: AbortSignal): Promise<RequestBody> {
    const { requestBytes, bufferedBytes, timeoutMs } = this.limits;
    const tooLarge = () => new Refused('limit-exceeded', `The request is larger than ${requestBytes} bytes.`);
    if (Number(call.headers.get('content-length')) > requestBytes) throw tooLarge();

    let interrupt: (reason: unknown) => void = () => {};
    const nextChunk = () =>
      new Promise<Uint8Array | undefined>((resolve, reject) => {
        signal.throwIfAborted();
        interrupt = reject;
        call.read().then(resolve, () => reject(new Refused('invalid-argument', 'The request broke off.')));
      });
    const tooSlow = () => new Refused('limit-exceeded', `The request took over ${timeoutMs} ms to arrive.`, 408);
    const timer = setTimeout(() => interrupt(tooSlow()), timeoutMs);
    signal.addEventListener('abort', () => interrupt(signal.reason));

    // One buffer grows, since a list of very small chunks would take many times their size.
    let bytes = new Uint8Array();
    let size = 0;
    const release = () => void (this.buffered -= size);
    try {
      for (let chunk = await nextChunk(); chunk; chunk = await nextChunk()) {
        if (size + chunk.length > requestBytes) throw tooLarge();
        if (this.buffered + chunk.length > bufferedBytes)
          throw tooBusy('Too much is arriving', 'bufferedBytes', bufferedBytes);
        if (size + chunk.length > bytes.length) bytes = grown(bytes, Math.min(2 * size + chunk.length, requestBytes));
        bytes.set(chunk, size);
        size += chunk.length;
        this.buffered += chunk.length;
      }
      return { bytes: bytes.subarray(0, size), release };
    } catch (error) {
      release();
      call.stopReading();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

function grown(bytes: Uint8Array, length: number): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(length);
  larger.set(bytes);
  return larger;
}
