// The issues that a new tracker starts with. Their ids are fixed, so that adding them twice gives the same nodes.

import type { Insert, Transaction } from 'pocketgraph';
import { g } from './schema.js';

const MINUTE = 60_000;

const SKETCH = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 160 100">
  <path d="M0 0h160v100H0z" fill="#f6ead8"/>
  <path d="M14 14h62v72H14z" fill="#fff"/><path d="M86 14h60v46H86z" fill="#fff"/>
  <path d="M22 28h34M22 44h46M22 58h46M22 72h28M94 28h44M94 44h26" stroke="#d9c9ae" stroke-width="6"/>
  <rect x="86" y="68" width="60" height="18" rx="5" fill="#d1481f"/>
</svg>`;

type Sample = Partial<Insert<typeof g.Issue>> & { id: string; title: string };

const labelled = (...names: string[]) => names.map((name) => ({ $upsert: { name } }));
const issues = (...ids: string[]) => ids.map((id) => ({ $find: { id } }));

/** By project, and each issue after those that block it. */
const SAMPLES: Record<string, Sample[]> = {
  Warehouse: [
    { id: 'scales', title: 'Calibrate the packing scales', status: 'done' },
    { id: 'tins', title: 'Find a supplier of recyclable tins', labels: labelled('research') },
    { id: 'stock', title: 'Count the stock of spring oolong', status: 'doing' },
    {
      id: 'rates',
      title: 'Agree on shipping rates',
      description: 'Both couriers have sent an offer. Parcels under 500 g are most of our orders.',
      status: 'doing',
      labels: labelled('urgent'),
      blockedBy: issues('scales'),
    },
  ],
  'Mobile app': [
    { id: 'icon', title: 'Draw the app icon', status: 'done', labels: labelled('design') },
    { id: 'notes', title: 'Keep tasting notes offline', labels: labelled('feature') },
    {
      id: 'timer',
      title: 'The brewing timer stops when the screen locks',
      description: 'Start a timer of three minutes and lock the phone. It never rings, and the tea turns bitter.',
      labels: labelled('bug', 'urgent'),
    },
    { id: 'scan', title: 'Scan a tin to order it again', labels: labelled('feature'), blockedBy: issues('tins') },
  ],
  'Web shop': [
    { id: 'photos', title: 'Photograph the new teapots', status: 'done', labels: labelled('design') },
    { id: 'search', title: 'Search finds nothing for “pu-erh”', labels: labelled('bug') },
    { id: 'contrast', title: 'Prices are hard to read in dark mode', labels: labelled('bug', 'design') },
    { id: 'payments', title: 'Choose a payment provider', status: 'done', labels: labelled('research') },
    {
      id: 'checkout',
      title: 'Build a one-page checkout',
      description: 'A third of all baskets are left on the second page. Ask for everything at once, and for less.',
      status: 'doing',
      labels: labelled('feature', 'design'),
      blockedBy: issues('payments', 'rates'),
    },
    { id: 'gifts', title: 'Sell gift cards', labels: labelled('feature'), blockedBy: issues('checkout') },
    { id: 'launch', title: 'Open the shop', labels: labelled('urgent'), blockedBy: issues('checkout', 'photos') },
  ],
};

const CHECKLIST = ['Sketch the form', 'Look up addresses by postcode', 'Take card payments', 'Send a receipt'];

export async function addSamples(tx: Transaction): Promise<void> {
  const rows = Object.entries(SAMPLES).flatMap(([name, samples]) => {
    const project = { $upsert: { id: name.toLowerCase().replace(' ', '-'), name } };
    return samples.map((sample) => ({ ...sample, project }));
  });
  const checkout = { id: 'checkout' };
  await tx.mutate([
    ...rows.map((row, i) =>
      g.Issue.insert({ ...row, updated: new Date(Date.now() - (rows.length - i) ** 3 * 4 * MINUTE) }),
    ),
    g.Issue.update(checkout, {
      checklist: CHECKLIST.map((text, i) => ({ id: `step-${i}`, text, done: i < 2, issue: { $find: checkout } })),
      attachments: [new File([SKETCH], 'sketch.svg', { type: 'image/svg+xml' })],
    }),
  ]);
}
