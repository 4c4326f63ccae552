// The shape of a request. Whether its types, fields and values fit the schema is for the space to judge, write by write.

import {
  anyText,
  arrayOfShape,
  dictionaryShape,
  exactly,
  isJsonObject,
  objectShape,
  orAbsent,
  satisfying,
  textMatching,
  wholeNumber,
  type ShapeCheck,
} from '../../base/shapes.js';
import type { NodeKey } from '../../contract/sync-data.js';
import {
  MAX_REQUEST_ITEMS,
  SYNC_PROTOCOL,
  type DownloadRequest,
  type Fragment,
  type LargeWrite,
  type PullRequest,
  type PushedWrite,
  type PushRequest,
  type SyncRequest,
  type WriteId,
} from '../../contract/sync-protocol.js';
import { changeShape } from '../../sync/shapes.js';
import { checkSpaceName } from '../space-names.js';
import { Refused } from './refusal.js';

const MAX_SCHEMA_LENGTH = 1_000_000;
const MAX_TOKEN_LENGTH = 1000;

const textUpTo = (length: number) =>
  satisfying(
    `a string of at most ${length} characters`,
    (value) => typeof value === 'string' && value.length <= length,
  );

const flag = orAbsent(exactly(true));
const hash = textMatching(/^[\da-f]{64}$/, 'a SHA-256 in lower-case hex');
/** An id is used as the name of a member, so it may not be one that every object has. */
const id = satisfying(
  'an id of 1 to 64 letters, digits, "-" and "_"',
  (value) => typeof value === 'string' && /^[\w-]{1,64}$/.test(value) && !(value in Object.prototype),
);

const eachChange = arrayOfShape(changeShape);
const changes: ShapeCheck = (given) =>
  eachChange(given) ??
  ((given as NodeKey[]).slice(0, 1).some(({ type }) => type === undefined) ? '[0].type is missing' : undefined);

const writeId = { writer: id, number: wholeNumber(1) };
const pushedWrite = objectShape<PushedWrite>({ ...writeId, changes, ifUnchanged: flag, lacksFile: flag });
const largeWrite = objectShape<LargeWrite>({ ...writeId, hash });
const write: ShapeCheck = (given) => (isJsonObject(given) && 'hash' in given ? largeWrite(given) : pushedWrite(given));

const fragment = objectShape<Fragment>({
  kind: exactly('file', 'write'),
  hash,
  size: wholeNumber(0),
  offset: wholeNumber(0),
  bytes: anyText,
});

const request = objectShape<SyncRequest>({
  protocol: exactly(SYNC_PROTOCOL),
  nonce: id,
  space: anyText,
  version: wholeNumber(1),
  schema: textUpTo(MAX_SCHEMA_LENGTH),
  user: orAbsent(anyText),
  cursor: orAbsent(textUpTo(MAX_TOKEN_LENGTH)),
  upload: orAbsent(arrayOfShape(fragment)),
  push: orAbsent(
    objectShape<PushRequest>({ after: orAbsent(objectShape<WriteId>(writeId)), writes: arrayOfShape(write) }),
  ),
  pull: orAbsent(
    objectShape<PullRequest>({
      pending: dictionaryShape(id, writeId.number),
      afresh: flag,
      page: orAbsent(textUpTo(MAX_TOKEN_LENGTH)),
      wait: flag,
      maxBytes: orAbsent(wholeNumber(1)),
    }),
  ),
  download: orAbsent(objectShape<DownloadRequest>({ hash, offset: wholeNumber(0) })),
});

export function checkSyncRequest(body: unknown): SyncRequest {
  // Another version of the protocol may have any other shape.
  if (isJsonObject(body) && typeof body.protocol === 'number' && body.protocol !== SYNC_PROTOCOL) {
    throw new Refused('outdated', `The server speaks sync protocol ${SYNC_PROTOCOL}, and the device ${body.protocol}.`);
  }
  assertShape(body, request, 'request');
  const { space, push, upload = [] } = body as SyncRequest;
  checkSpaceName(space);
  if (Math.max(upload.length, push?.writes.length ?? 0) > MAX_REQUEST_ITEMS) {
    throw new Refused(
      'limit-exceeded',
      `A request may have at most ${MAX_REQUEST_ITEMS} writes, and as many fragments.`,
    );
  }
  if (push) checkNumbersRise(push.writes);
  return body as SyncRequest;
}

/** Checks what was uploaded for a large write. */
export function checkUploadedWrite(body: unknown, { writer, number }: LargeWrite): PushedWrite {
  assertShape(body, pushedWrite, 'The uploaded write');
  const uploaded = body as PushedWrite;
  if (uploaded.writer === writer && uploaded.number === number) return uploaded;
  throw new Refused('invalid-argument', `The upload for write ${number} of ${writer} holds another write.`);
}

/** The nonce of a request that may be wrong in any other way. */
export function nonceOf(body: unknown): string | undefined {
  return isJsonObject(body) && !id(body.nonce) ? (body.nonce as string) : undefined;
}

function assertShape(value: unknown, check: ShapeCheck, name: string): void {
  const fault = check(value);
  if (fault) throw new Refused('invalid-argument', `${name}${fault}.`);
}

/** A receipt covers every lower number, so a write that came after a higher one would be skipped without a word. */
function checkNumbersRise(writes: readonly WriteId[]): void {
  const latest = new Map<string, number>();
  for (const { writer, number } of writes) {
    if (number <= (latest.get(writer) ?? 0)) {
      throw new Refused('invalid-argument', `The numbers of the writes of ${writer} must rise.`);
    }
    latest.set(writer, number);
  }
}
