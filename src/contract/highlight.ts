/** A range of a string in UTF-16 offsets, as `slice` takes them. */
export type TextRange = [start: number, end: number];

/** What `highlight` finds in one string. It holds offsets and plain text, never markup. */
export interface Highlighted {
  /** The matches in the whole string, ascending and apart. */
  ranges: TextRange[];
  /** The passage that shows the match best; without a match, the opening of the string. */
  snippet: {
    text: string;
    /** Where the passage starts in the whole string. */
    start: number;
    /** The matches, as offsets into `text`. */
    ranges: TextRange[];
  };
}
