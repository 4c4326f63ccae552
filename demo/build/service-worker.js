// Serves the app from a cache. The build puts `CACHE` and `FILES` in front of this text.
// A new release waits until the old one's tabs have closed, so a page never meets another release's files.

const PREFIX = `${self.registration.scope} `;

async function precache() {
  const cache = await caches.open(PREFIX + CACHE);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: 'no-cache' })));
}

async function dropOlderCaches() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== PREFIX + CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function respond(request) {
  const url = request.url.replace(/\/index\.html\b/, '/');
  return (
    (await caches.match(url, { cacheName: PREFIX + CACHE, ignoreSearch: true, ignoreVary: true })) ?? fetch(request)
  );
}

self.addEventListener('install', (event) => event.waitUntil(precache()));
self.addEventListener('activate', (event) => event.waitUntil(dropOlderCaches()));
self.addEventListener('fetch', (event) => {
  if (event.request.method === 'GET') event.respondWith(respond(event.request));
});
