// A service worker that precaches the files named in its URL, and serves nothing else.

const files = new URL(location.href).searchParams.getAll('file');

addEventListener('install', (event) => event.waitUntil(caches.open('app').then((cache) => cache.addAll(files))));
addEventListener('fetch', (event) =>
  event.respondWith(caches.match(event.request).then((hit) => hit ?? Response.error())),
);
