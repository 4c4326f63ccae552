/** A query's `data` object, with what the bridge needs to know to send it. */
export interface Answer {
  data: Record<string, unknown>;
  /** About how many nodes `data` holds. */
  size: number;
  /** Whether `data` holds a `bigint`, which JSON text cannot carry. */
  hasBigInt: boolean;
  /** Whether `data` holds a `Uint8Array`, which JSON text cannot carry either. */
  hasBytes?: boolean;
  /** Why the answer may be incomplete. */
  warnings?: string[];
}
