import type { TextRange } from 'pocketgraph';

/** Highlights are offsets, never markup, so whatever is stored shows as text. */
export function Marked({ text, ranges }: { text: string; ranges: TextRange[] }) {
  const cuts = [0, ...ranges.flat()];
  return cuts.map((start, i) => {
    const part = text.slice(start, cuts[i + 1]);
    return i % 2 === 1 ? <mark key={i}>{part}</mark> : part;
  });
}
