import type { Database } from 'pocketgraph';
import links from '../data/continent-links.rdf?raw';

/**
 * The first release's atlas lacked the edges from some places to their continents. This adds them to an atlas that was
 * stored then, and leaves the visitor's notes and other changes alone. The first edge shows whether it is needed.
 */
export async function upgradeAtlas(db: Database): Promise<void> {
  const [place, continent] = links.match(/0x\w+/g) ?? [];
  await db.mutate({
    query: `{ old as var(func: uid(${place})) @filter(has(Place.name) AND NOT uid_in(Place.partOf, ${continent})) }`,
    cond: '@if(eq(len(old), 1))',
    setNquads: links,
  });
}
