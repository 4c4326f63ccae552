// What a live query takes and delivers.

import type { GraphError } from '../base/errors.js';
import type { DataPatch } from '../base/patch.js';
import type { Answer } from './answer.js';
import type { QueryRequest } from './query.js';

export interface LiveRequest extends QueryRequest {
  /** Chosen by the caller, and never used twice. */
  id: number;
}

/** An answer whose `data` is the patch from the answer before. The first one, and the one after an error, is whole. */
export type AnswerPatch = Answer & { data: DataPatch };

export interface LiveListener {
  /** The values in a patch must not be changed. What this throws comes back through `onError`. */
  onPatch(answer: AnswerPatch): void;
  onError(error: GraphError): void;
}
