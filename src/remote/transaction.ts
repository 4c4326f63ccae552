// One Dgraph transaction, which is applied once or reports that its outcome is unknown.
//
// A browser or a proxy may deliver any request twice, and show us only the second reply. So:
// - No request both writes and commits. The first has no timestamp yet, so a copy of it starts a transaction of its
//   own, which nobody commits.
// - A later mutation either does the same when it is repeated, or makes a marker node. A marker that no reply named
//   shows that there was a copy, and the transaction is then run again. Markers are deleted before the commit.
// - Dgraph calls a repeated commit "aborted", just as it does a conflict. `settle` tells the two apart.

import { GraphError, hasCode } from '../base/errors.js';
import type { Data, Uid } from '../contract/service.js';
import type { Query } from '../dql/tree.js';
import { jsonBody, unknownOutcome, type Endpoint, type HttpBody, type HttpCall, type HttpReply } from './endpoint.js';
import { printForDgraph } from './read/adapt-query.js';
import { uidsIn } from './read/answers.js';
import { refusalOf } from './refusals.js';
import type { SchemaCache } from './schema-cache.js';
import { WrittenNodes, type ServerView } from './view.js';
import type { Marker } from './write/mutation.js';

/** The parameters that name a transaction. There is no call to begin one: its first reply brings them. */
type TransactionId = Readonly<Record<string, string>>;

/** The `data` of the reply to a mutation. */
interface Mutated {
  readonly uids?: Record<string, Uid> | null;
  readonly queries?: Data | null;
}

const MARKER: Marker = { name: 'pocketgraph_marker', type: 'pocketgraph.marker' };
/** Tidying up after a failure must not keep the caller waiting for a whole timeout more. */
const ABORT_TIMEOUT_MS = 5000;
const NO_KEYS = jsonBody({ keys: [], preds: [] });

export class DgraphTransaction {
  readonly written = new WrittenNodes();
  private id: TransactionId | undefined;
  private readonly keys = new Set<string>();
  private readonly preds = new Set<string>();
  private readonly markers = new Set<Uid>();
  /** An empty transaction that begins with the first mutation. See `settle`. */
  private witness: Promise<TransactionId | undefined> | undefined;
  private isOver = false;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly schemas: SchemaCache,
    private readonly options: { readonly readOnly?: true } = {},
  ) {}

  view(signal: AbortSignal | undefined): ServerView {
    return {
      read: (query: Query) => this.query(printForDgraph(query), signal),
      schema: (isFresh) => (isFresh ? this.schemas.fresh(signal) : this.schemas.recent(signal)),
      written: this.written,
    };
  }

  /** Sends a mutation that has no query and no blank node, so that a copy of it changes nothing. */
  async mutateRepeatably(text: string, signal: AbortSignal | undefined): Promise<void> {
    await this.post(rdfBody(text), signal);
  }

  /** Sends any mutation. */
  async mutate(bodyWith: (marker?: Marker) => HttpBody, signal: AbortSignal | undefined): Promise<Mutated> {
    if (!this.id) return this.post(bodyWith(), signal);
    try {
      const { uids, queries } = await this.post(bodyWith(MARKER), signal);
      const { [MARKER.name]: marker, ...others } = uids ?? {};
      this.markers.add(marker);
      return { uids: others, queries };
    } catch (error) {
      if (refusalOf(error, 'typesForbidden')) return this.post(bodyWith(), signal);
      // The copy of a mutation clashes with the unique values that the first delivery wrote.
      if (refusalOf(error, 'duplicate')) await this.checkMarkers(signal);
      throw error;
    }
  }

  /** New uids, in ascending order. They are those of blank nodes in a transaction that is then aborted. */
  async leaseUids(count: number, signal: AbortSignal | undefined): Promise<Uid[]> {
    const lines = Array.from({ length: count }, (_, i) => `_:n${i} <dgraph.type> "${MARKER.type}" .\n`);
    const reply = await this.endpoint.send({ path: 'mutate', body: rdfBody(`{ set {\n${lines.join('')}} }`), signal });
    await this.tryAbort(idIn(reply));
    return Object.values((reply.data as Mutated).uids ?? {}).sort((a, b) => Number(BigInt(a) - BigInt(b)));
  }

  async declare(text: string, signal: AbortSignal | undefined): Promise<void> {
    await this.endpoint.send({ path: 'alter', body: { type: 'application/dql', text }, signal });
    this.schemas.forget();
  }

  /** `beforehand` can still stop the commit by throwing. */
  async commit(beforehand: () => void): Promise<void> {
    if (this.markers.size) {
      await this.checkMarkers(undefined);
      const lines = Array.from(this.markers, (uid) => `<${uid}> <dgraph.type> "${MARKER.type}" .\n`);
      await this.mutateRepeatably(`{ delete {\n${lines.join('')}} }`, undefined);
    }
    const witness = await this.witness;
    beforehand();
    if (!this.witness) return;
    this.isOver = true;
    try {
      await this.send({ path: 'commit', body: jsonBody({ keys: [...this.keys], preds: [...this.preds] }) });
    } catch (error) {
      await this.settle(error, witness);
    }
  }

  async abort(): Promise<void> {
    if (this.witness && !this.isOver) await this.tryAbort(this.id);
  }

  /**
   * Returns if a commit that seemed to fail was made. An abort first stops a delayed request from landing later. After
   * it, a commit without keys only gives Zero's earlier decision again. But Zero forgets its decisions when it restarts,
   * and then calls all older transactions aborted. So "aborted" counts only if the witness can still be committed.
   */
  private async settle(failure: unknown, witness: TransactionId | undefined): Promise<void> {
    if (!(await this.tryAbort(this.id))) {
      throw unknownOutcome(failure, 'It may also still be applied, so write again only what is safe to write twice.');
    }
    if (hasCode(failure, 'conflict')) {
      const decision = await this.decisionOn(this.id);
      if (decision === 'committed') return;
      if (decision === 'aborted' && (await this.decisionOn(witness)) === 'committed') throw failure;
    }
    throw unknownOutcome(failure, 'That is now final: read before you write it again.');
  }

  private async decisionOn(params: TransactionId | undefined): Promise<'committed' | 'aborted' | undefined> {
    try {
      return params && (await this.endpoint.send({ path: 'commit', params, body: NO_KEYS })) && 'committed';
    } catch (error) {
      return hasCode(error, 'conflict') ? 'aborted' : undefined;
    }
  }

  /** True if the server answered. It leaves a committed transaction as it is, and drops an abandoned one by itself. */
  private async tryAbort(id: TransactionId | undefined): Promise<boolean> {
    const call = { path: 'commit', params: { ...id, abort: 'true' }, timeout: ABORT_TIMEOUT_MS } as const;
    return id !== undefined && this.endpoint.send(call).then(Boolean, () => false);
  }

  private async checkMarkers(signal: AbortSignal | undefined): Promise<void> {
    const { markers } = await this.query(`{ markers(func: type(${MARKER.type})) { uid } }`, signal);
    if (uidsIn(markers).every((uid) => this.markers.has(uid))) return;
    throw new GraphError('conflict', 'The network delivered a mutation twice, so the transaction was not committed.');
  }

  private query(text: string, signal: AbortSignal | undefined): Promise<Data> {
    const params = this.options.readOnly && { ro: 'true' };
    return this.send({ path: 'query', params, body: { type: 'application/dql', text }, signal });
  }

  private post(body: HttpBody, signal: AbortSignal | undefined): Promise<Mutated> {
    const nothing = { type: 'application/dql', text: '{ witness(func: uid(0x1)) { uid } }' } as const;
    this.witness ??= this.endpoint.send({ path: 'query', body: nothing, signal }).then(idIn, () => undefined);
    return this.send({ path: 'mutate', body, signal });
  }

  private async send(call: HttpCall): Promise<Data> {
    const reply = await this.endpoint.send({ ...call, params: { ...this.id, ...call.params } });
    const { keys = [], preds = [] } = reply.extensions?.txn ?? {};
    this.id ??= idIn(reply);
    for (const key of keys) this.keys.add(key);
    for (const pred of preds) this.preds.add(pred);
    return reply.data ?? {};
  }
}

function idIn({ extensions }: HttpReply): TransactionId | undefined {
  const { start_ts: startTs, hash } = extensions?.txn ?? {};
  return startTs ? { startTs: String(startTs), ...(hash && { hash }) } : undefined;
}

function rdfBody(text: string): HttpBody {
  return { type: 'application/rdf', text };
}
