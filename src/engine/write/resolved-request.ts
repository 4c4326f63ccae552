import type { MutateResult } from '../../contract/service.js';
import type { Edits } from '../../mutation/edits.js';

/** A request with its query answered and its nodes numbered: what is left to do does not depend on any read. */
export interface ResolvedRequest {
  readonly edits: readonly Edits[];
  readonly result: MutateResult;
}
