import type { Value } from '../../values/value.js';
import type { JsonCell } from '../level.js';
import { AnswerWriter } from './answer-writer.js';

/** Writes binary values as bytes instead of base64. */
export class BytesAnswerWriter extends AnswerWriter {
  hasBytes = false;

  override value(value: Value | JsonCell): unknown {
    if (value.type !== 'binary') return super.value(value);
    this.hasBytes = true;
    // The caller gets a copy, since the stored bytes may be a view of a cached block.
    return new Uint8Array(value.value);
  }
}
