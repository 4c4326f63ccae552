/** What a query did, step by step. */
export interface Explanation {
  /** The query's answer. */
  data: Record<string, unknown>;
  ms: number;
  steps: Step[];
}

/** One step of a query. A step that repeats is listed once, with its totals. A scan includes the steps inside it. */
export interface Step {
  /** The block and the edges down to this step, such as `people.friends`. */
  path: string;
  /** What was done, such as `eq(name)`, `filter`, `sort` or `expand`. */
  action: string;
  /** The index that did the work, if one did. */
  index?: string;
  /** Nodes going in; absent at a root. */
  uidsIn?: number;
  uidsOut: number;
  /** Blocks looked into, and how many of them had to be read from storage. */
  blocks: number;
  blocksLoaded: number;
  ms: number;
  /** Whatever else the index reports, such as the path of a vector search. */
  details?: Record<string, unknown>;
}
