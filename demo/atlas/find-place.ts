import type { Database, Uid } from 'pocketgraph';
import { g } from './schema.js';

/** The place that a suggestion means. Of namesakes that is the largest town, or the country rather than its islands. */
export async function findPlace(db: Database, name: string): Promise<Uid | undefined> {
  const namesakes = await db.query(
    g.Place.query({ where: { name }, order: [['population', 'desc']], select: { uid: true, position: true } }),
  );
  return (namesakes.find(({ position }) => position) ?? namesakes.at(0))?.uid;
}
