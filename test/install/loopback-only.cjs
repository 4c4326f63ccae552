// Next.js asks the internet for news of its own releases. The tests talk to nothing but their own servers.
const { fetch } = globalThis;

globalThis.fetch = async (input, init) => {
  const { protocol, hostname } = new URL(input.url ?? input);
  if (protocol.startsWith('http') && !['127.0.0.1', 'localhost'].includes(hostname)) throw new TypeError('Offline.');
  return fetch(input, init);
};
