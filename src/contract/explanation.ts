/** What a query did, step by step. */
export interface Explanation {
  /** The query's answer. */
  data: Record<string, unknown>;
  ms: number;
  /** How the planner chose to find each set of nodes, in the order that the operators ran. */
  plan: PlanOperator[];
  steps: Step[];
  /** The indexes that would help, where the query examined far more nodes than it returned. */
  suggestions: IndexSuggestion[];
}

/** One operator of a plan. Each takes the nodes of the one before it, unless it finds its own. */
export interface PlanOperator {
  /** The block and the edges down to this operator, such as `people.friends`. */
  path: string;
  operator: 'find' | 'scan' | 'rank' | 'spread' | 'distinct' | 'filter' | 'sort' | 'count' | 'group';
  /** The conditions that it serves, or the keys that it sorts by. */
  on: string;
  /** The sorted index that it reads, if it names one. */
  index?: string;
  /** The rows that the planner expected of it. Absent where it has no estimate, as for a geo function. */
  estimatedRows?: number;
  /** The rows that it gave. */
  rows: number;
}

/** An index that the schema lacks. */
export interface IndexSuggestion {
  path: string;
  /** The type that the index would belong to. */
  type?: string;
  /** The index's fields, in order. */
  predicates: string[];
  /** What the query wasted, and how to declare the index. */
  message: string;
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
