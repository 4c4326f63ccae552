// One request to the sync server, and its checked reply.

import { GraphError, hasCode } from '../../../base/errors.js';
import { newId } from '../../../base/new-id.js';
import type { SyncTransport } from '../../../contract/sync-link.js';
import { SYNC_PROTOCOL, type SyncReply, type SyncRequest, type WriteId } from '../../../contract/sync-protocol.js';
import { badReply, parseReply } from './replies.js';
import { RequestSize } from './request-size.js';

/** What every request says about the device. */
export type DeviceHeader = Pick<SyncRequest, 'version' | 'schema' | 'user' | 'cursor'>;

/** What a request asks for. The writes are JSON already, as the outbox keeps them. */
export interface RequestContent extends Pick<SyncRequest, 'upload' | 'pull' | 'download'> {
  readonly push?: { readonly after?: WriteId | undefined; readonly writes: readonly string[] };
}

export class SyncClient {
  readonly size = new RequestSize();
  private needsFreshToken = false;

  constructor(
    private readonly transport: SyncTransport,
    readonly space: string,
  ) {}

  /** Resolves to undefined if the caller should make another request: `size` has shrunk, or the token will be renewed. */
  async send(header: DeviceHeader, content: RequestContent, signal: AbortSignal): Promise<SyncReply | undefined> {
    const { size, space, needsFreshToken } = this;
    const { version, schema, user, cursor } = header;
    const nonce = newId();
    const members = membersOf(content);
    const envelope = JSON.stringify({ protocol: SYNC_PROTOCOL, nonce, space, version, schema, user, cursor });
    const body = `${envelope.slice(0, -1)}${members}}`;
    try {
      const answer = await this.transport({ body, isLongPoll: content.pull?.wait, needsFreshToken }, signal);
      if (answer.status === 413) {
        if (size.shrink(members.length)) return undefined;
        throw new GraphError('limit-exceeded', 'The sync server, or a proxy, refuses even the smallest request.');
      }
      const reply = parseReply(answer, nonce);
      checkAnswers(reply, header, content);
      size.onSuccess();
      this.needsFreshToken = false;
      return reply;
    } catch (error) {
      // Tokens expire as a matter of course, so only the refusal of a fresh one is a failure.
      if (hasCode(error, 'forbidden') && !needsFreshToken) {
        this.needsFreshToken = true;
        return undefined;
      }
      if (hasCode(error, 'network', 'timeout')) size.onNoAnswer(members.length);
      throw error;
    }
  }
}

/** The content as members of a JSON object, each with a comma in front. */
function membersOf({ push, ...others }: RequestContent): string {
  const rest = JSON.stringify(others).slice(1, -1);
  const after = push?.after && `"after":${JSON.stringify({ writer: push.after.writer, number: push.after.number })},`;
  return (rest && `,${rest}`) + (push ? `,"push":{${after ?? ''}"writes":[${push.writes.join()}]}` : '');
}

function checkAnswers(reply: SyncReply, { user }: DeviceHeader, { upload, push, pull, download }: RequestContent) {
  if (user !== undefined && reply.user !== user) {
    throw new GraphError('forbidden', "This database is another user's. Give each user a database of their own.");
  }
  const isAnswered =
    (!upload || reply.uploaded?.length === upload.length) &&
    (!push || (reply.pushed ?? Infinity) <= push.writes.length) &&
    (!pull || push !== undefined || reply.pull !== undefined) &&
    (!download || reply.download !== undefined);
  if (!isAnswered) throw badReply('does not answer the request');
}
