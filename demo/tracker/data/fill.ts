// A project of made-up issues, to show that the app is as quick with many as with few.

import { newId, type Database } from 'pocketgraph';
import { g, type Status } from './schema.js';

export const FILL_COUNT = 100_000;
/** A write is one commit, and syncs as one. The screen stays live between them. */
const BATCH_SIZE = 2000;
const HOUR = 3_600_000;

const VERBS = 'Fix Redesign Translate Test Document Simplify Measure Rename Cache Review Animate Export'.split(' ');
const KINDS = 'weekly shared printed archived monthly guest wholesale seasonal offline saved nightly new'.split(' ');
const THINGS = 'invoice basket receipt catalogue newsletter voucher report wishlist recipe survey map menu'.split(' ');
const TEAS = 'sencha matcha assam darjeeling rooibos jasmine chai ceylon genmaicha keemun mint chamomile'.split(' ');
const PLACES = 'Lisbon Kyoto Oslo Nairobi Lima Dublin Hanoi Quebec Vienna Perth Mumbai Istanbul'.split(' ');
const LABELS = ['bug', 'design', 'feature', 'research'];
const STATUS_MIX: Status[] = ['todo', 'todo', 'doing', 'done', 'done', 'done'];

const pick = <Item>(items: Item[]) => items[Math.floor(Math.random() * items.length)];

export async function fill(db: Database, onProgress: (done: number) => void): Promise<void> {
  // With this origin the writes stay out of the undo history.
  const options = { origin: 'samples' };
  const project = await db.mutate(g.Project.insert({ name: 'Backlog' }), options);
  const start = Date.now();

  for (let done = 0; done < FILL_COUNT; done += BATCH_SIZE) {
    onProgress(done);
    const ids = Array.from({ length: BATCH_SIZE }, () => newId());
    const issues = ids.map((id, i) => ({
      id,
      project,
      title: `${pick(VERBS)} the ${pick(KINDS)} ${pick(THINGS)} for ${pick(TEAS)}`,
      description: `Asked for by the shop in ${pick(PLACES)}.`,
      status: pick(STATUS_MIX),
      updated: new Date(start - ((done + i) * HOUR) / 10),
      labels: [{ $upsert: { name: pick(LABELS) } }],
      blockedBy: i % 10 > 6 ? [{ $find: { id: ids[i - pick([1, 2])] } }] : [],
    }));
    await db.mutate(g.Issue.insert(issues), options);
  }
}
