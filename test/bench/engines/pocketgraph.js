// What all of our adapters share. They use the public API of the real build, and nothing else.

export async function open({ entry, cacheBytes }) {
  const library = await import(entry);
  return library.open({ name: 'bench', cacheBytes });
}

export async function io(db) {
  return (await db.usage()).io;
}

export const uidOf = (id) => `0x${id.toString(16)}`;

export const idsOf = ({ q }) => q.map(({ uid }) => Number(uid));
