// A receipt is the number of a writer's last judged write. It belongs to one user, so that nobody can move or read another's.
// A verdict is kept for good, since a copy of the device may ask for it at any time.

import type { Receipt, Verdict, WriteId } from '../../contract/sync-protocol.js';
import type { Graph } from '../../graph/graph.js';
import { readEntryText, scanEntries } from './entries.js';

/** Every safe integer fits, so the names of a writer's verdicts sort by number. */
const NUMBER_DIGITS = 16;

/** The receipts as a group of writes moves them. */
export class MovedReceipts {
  /** The text of each entry that has to be stored, by name. */
  readonly entries = new Map<string, string>();

  constructor(private readonly graph: Graph) {}

  /** The number of the writer's last judged write, or 0. */
  async lastJudged(user: string, writer: string): Promise<number> {
    const name = receiptName(user, writer);
    return Number(this.entries.get(name) ?? (await readEntryText(this.graph, name)) ?? 0);
  }

  async covers(user: string, { writer, number }: WriteId): Promise<boolean> {
    return number <= (await this.lastJudged(user, writer));
  }

  /** Notes that a write is judged. One that was applied and replaced nothing unseen needs no verdict. */
  move(user: string, { writer, number }: WriteId, verdict: Omit<Verdict, 'number'> | undefined): void {
    this.entries.set(receiptName(user, writer), String(number));
    if (verdict) this.entries.set(verdictName(user, writer, number), JSON.stringify({ number, ...verdict }));
  }
}

/** The receipt of each writer that has one, with the verdicts from the given number on. */
export async function readReceipts(
  graph: Graph,
  user: string,
  pending: Readonly<Record<string, number>>,
): Promise<Record<string, Receipt>> {
  const receipts: [string, Receipt][] = [];
  for (const [writer, first] of Object.entries(pending)) {
    const number = Number((await readEntryText(graph, receiptName(user, writer))) ?? 0);
    if (!number) continue;
    const verdicts: Verdict[] = [];
    if (first <= number) {
      const names = { from: verdictName(user, writer, first), to: verdictName(user, writer, number + 1) };
      for await (const { text } of scanEntries(graph, names)) verdicts.push(JSON.parse(text) as Verdict);
    }
    receipts.push([writer, { number, verdicts }]);
  }
  return Object.fromEntries(receipts);
}

function receiptName(user: string, writer: string): string {
  return `receipt ${JSON.stringify([user, writer])}`;
}

function verdictName(user: string, writer: string, number: number): string {
  return `verdict ${JSON.stringify([user, writer])} ${String(number).padStart(NUMBER_DIGITS, '0')}`;
}
