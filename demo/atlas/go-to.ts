import type { Database } from 'pocketgraph';
import { navigate } from '../route.js';
import { g } from './schema.js';

/** Selects the largest place of that name. */
export async function goTo(db: Database, name: string): Promise<void> {
  const found = await db.query(
    g.Place.first({ where: { name }, order: [['population', 'desc']], select: { uid: true } }),
  );
  if (found) navigate({ place: found.uid });
}
