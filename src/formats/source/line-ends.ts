// Line ends are left as they are until the format is known, because inside a quoted value they are data.

/** Gives every line end as `\n`. Two carriage returns before a line feed come of converting a file twice. */
export function toLineFeeds(text: string): string {
  return text.includes('\r') ? text.replace(/\r{1,2}\n|\r/g, '\n') : text;
}

/** Returns a function like `toLineFeeds` for the consecutive pieces of a table, which spares what is inside quotes. */
export function tableLineEnds(start: string): (piece: string) => string {
  // Where rows end in a lone carriage return, one stray quote would otherwise join all the rows after it.
  const [firstEnd] = /\r*\n|\r/.exec(start.slice(0, 65_536).replace(/\r{3,}/g, '\r')) ?? [];
  if (firstEnd === '\r') return toLineFeeds;
  let inQuotes = false;
  return (piece) => {
    if (!piece.includes('\r')) {
      for (let at = piece.indexOf('"'); at >= 0; at = piece.indexOf('"', at + 1)) inQuotes = !inQuotes;
      return piece;
    }
    return piece.replace(/"|\r{1,2}\n|\r/g, (match) => {
      if (match === '"') inQuotes = !inQuotes;
      return inQuotes || match === '"' ? match : '\n';
    });
  };
}

export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
