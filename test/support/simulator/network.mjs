// A network that holds each request and each reply until the schedule decides what becomes of it.

const lost = () => new TypeError('fetch failed');

export class Network {
  /** Messages on their way. Each is a function that takes a fate. */
  #held = [];
  #oldReplies = [];
  #isHealed = false;
  #answer;

  /** `answer` takes a `Request` to a server. */
  constructor(answer) {
    this.#answer = answer;
  }

  get size() {
    return this.#held.length;
  }

  /** A device's `fetch`. Once `isCut` is true, as after a crash, nothing more leaves or reaches that device. */
  fetchFor(isCut) {
    return async (input, init) => {
      const request = new Request(input, init);
      const { url, method, headers, signal } = request;
      const body = await request.arrayBuffer();
      if (isCut()) throw lost();
      return new Promise((resolve, reject) => {
        signal.addEventListener('abort', () => reject(signal.reason));
        if (signal.aborted) reject(signal.reason);
        const send = () => this.#deliver(new Request(url, { method, headers, body, signal: init?.signal }));
        const receive = (reply) => (reply && !isCut() ? resolve(new Response(reply.body, reply)) : reject(lost()));
        this.#hold((fate) => this.#forward(fate, send, receive));
      });
    };
  }

  /** Moves one message on. The fates are `delivered`, `lost`, `doubled`, `late`, `stale` and `garbled`. */
  release(index, fate) {
    this.#held.splice(index, 1)[0](fate);
  }

  heal() {
    this.#isHealed = true;
    while (this.size) this.release(0, 'delivered');
  }

  #hold(message) {
    if (this.#isHealed) message('delivered');
    else this.#held.push(message);
  }

  #forward(fate, send, receive) {
    // A late request arrives after its device has given up on it.
    if (fate === 'doubled' || fate === 'late') this.#hold((next) => next !== 'lost' && void send());
    if (fate === 'lost' || fate === 'late') return receive(undefined);
    void send().then((reply) => this.#hold((next) => receive(this.#alter(next, reply))));
  }

  #alter(fate, reply) {
    if (!reply || fate === 'lost' || fate === 'late') return undefined;
    if (fate === 'garbled') return { ...reply, body: reply.body.slice(0, reply.body.byteLength / 2) };
    const received = fate === 'stale' ? (this.#oldReplies.at(this.#oldReplies.length >> 1) ?? reply) : reply;
    this.#oldReplies.push(reply);
    return received;
  }

  async #deliver(request) {
    try {
      const response = await this.#answer(request);
      return { status: response.status, headers: response.headers, body: await response.arrayBuffer() };
    } catch {
      return undefined;
    }
  }
}
