import { around } from 'geokdbush';
import KDBush from 'kdbush';
import { openSnapshot } from '../snapshot.js';

export async function open() {
  const { saved, save, close } = await openSnapshot();
  return { index: saved && KDBush.from(saved), save, close };
}

export async function load({ save }, places) {
  const index = new KDBush(places.length);
  for (const [lng, lat] of places) index.add(lng, lat);
  await save(index.finish().data);
}

const read = (positions) => positions.map((position) => position + 1);

export const queries = {
  radius: { run: ({ index }, [[lng, lat], meters]) => around(index, lng, lat, Infinity, meters / 1000), read },
  nearest: { run: ({ index }, [[lng, lat], count]) => around(index, lng, lat, count), read },
};
