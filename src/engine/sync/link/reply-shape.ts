// The shape of a reply. Whether its types, fields and values fit the schema is for the replica to judge.

import {
  anyText,
  arrayOfShape,
  dictionaryShape,
  exactly,
  isJsonObject,
  objectShape,
  orAbsent,
  orNull,
  wholeNumber,
  type ShapeCheck,
} from '../../../base/shapes.js';
import type { NodeRecord, SyncFact } from '../../../contract/sync-data.js';
import {
  SYNC_PROTOCOL,
  type PulledPage,
  type Receipt,
  type SyncReply,
  type UploadId,
  type Verdict,
} from '../../../contract/sync-protocol.js';
import { changeShape, facetShape, valueShape } from '../../../sync/shapes.js';

const count = wholeNumber(0);

const richFact = objectShape<Extract<SyncFact, { value: unknown }>>({
  value: valueShape,
  lang: orAbsent(anyText),
  facets: orAbsent(dictionaryShape(anyText, facetShape)),
});
const fact: ShapeCheck = (given) => (isJsonObject(given) && 'value' in given ? richFact(given) : valueShape(given));
const fields = orAbsent(dictionaryShape(anyText, arrayOfShape(fact)));
const nodes = arrayOfShape(objectShape<NodeRecord>({ type: anyText, key: anyText, fields }));

const lost = orAbsent(arrayOfShape(changeShape));
const verdicts = arrayOfShape(objectShape<Verdict>({ number: count, code: anyText, message: anyText, lost }));
const receipts = dictionaryShape(anyText, objectShape<Receipt>({ number: count, verdicts }));

const lastPage = objectShape<Extract<PulledPage, { cursor: string }>>({ nodes, cursor: anyText, receipts });
const earlierPage = objectShape<Extract<PulledPage, { next: string }>>({
  nodes,
  next: anyText,
  done: count,
  total: count,
});
const page: ShapeCheck = (given) => (isJsonObject(given) && 'next' in given ? earlierPage(given) : lastPage(given));

export const replyShape = objectShape<SyncReply>({
  protocol: exactly(SYNC_PROTOCOL),
  nonce: anyText,
  user: anyText,
  uploaded: orAbsent(arrayOfShape(count)),
  pushed: orAbsent(count),
  missing: orAbsent(arrayOfShape(objectShape<UploadId>({ kind: exactly('file', 'write'), hash: anyText }))),
  pull: orAbsent(page),
  download: orAbsent(orNull(objectShape<SyncReply['download'] & {}>({ size: count, bytes: anyText }))),
});
