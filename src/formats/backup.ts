// A backup holds the schema and the facts, but no index, so it outlives any change to the stored format.
//
//   backup := "\x89PGB\r\n\x1a\n" version:u32 frame(HEAD) frame(FACTS)* frame(BLOB)* frame(END)
//   frame  := kind:byte length:u32 payload{length} check:u32
//   HEAD   := UTF-8 JSON { schema, inferred: [name], lastUid, lastGiven, appVersion }
//   FACTS  := predicate:text lang:text (gap:varint value count:varint (key:text value){count})*
//   BLOB   := bytes    The next piece of a blob. An empty frame ends the blob, which the facts know by its hash.
//   END    := nothing
//   value  := type:byte body
//
// `check` is the XXH32 of the frame's other bytes, seeded with the check of the frame before, or at first the version.
// So a frame that is missing, repeated or out of place fails too. A subject is the one before it in its frame plus
// `gap`. The primitives are in base/bytes.ts, the bodies in values/codec.ts, and the schema is in dql/schema-tree.ts.

import { blobBytes, blobSlices } from '../base/blobs.js';
import { ByteReader, ByteWriter, decodeUtf8 } from '../base/bytes.js';
import { GraphError } from '../base/errors.js';
import { DEFAULT_LIMITS, limitError, type Limits } from '../base/limits.js';
import type { FactSink } from '../bulk/fact-sink.js';
import { holdsBlobs } from '../contract/blob.js';
import type { Schema } from '../dql/schema-tree.js';
import { openVerifiedBlob } from '../graph/blob-content.js';
import { blobsOf } from '../graph/blobs.js';
import { readStoredFacts } from '../graph/facts.js';
import type { Graph } from '../graph/graph.js';
import { checksum } from '../storage/checksum.js';
import { readBody, TYPE_IDS, writeBody } from '../values/codec.js';
import type { Value } from '../values/value.js';
import { BackupCoercion } from './backup-coercion.js';
import { RestoredBlobs } from './backup-blobs.js';
import { allFacts, lastUidOf, type FactBatch } from './facts.js';
import { schemaOf } from '../graph/schema-of.js';
import { recordLimitsOf } from './source/bounds.js';
import { ByteSource, startsWith } from './source/bytes.js';

/** As in PNG, the line ends and the high byte show when a file has been handled as text. */
const BACKUP_MAGIC = '\x89PGB\r\n\x1a\n';
/** The first release reads version 1. It would drop rules, blobs or the app's version, so a backup with any has 2. */
const VERSION = 2;

const END = 0;
const HEAD = 1;
const FACTS = 2;
const BLOB = 3;
const FRAME_HEADER = 5;
const FRAME_SIZE = 65_536;
/** Each piece of a blob is a request to the browser, so those are larger. */
const BLOB_FRAME_SIZE = 1_000_000;

interface BackupHeader {
  readonly schema: Schema;
  readonly inferred: readonly string[];
  /** The highest uid in any fact. */
  readonly lastUid: number;
  /** The last uid that a new node got. The app may still know it, even if the node is gone. */
  readonly lastGiven?: number;
  /** The app's version. It is left out while it is 1. */
  readonly appVersion?: number;
}

/** Also recognises a backup that is cut short, damaged or was read as text, so that it is not taken for a table. */
export function looksLikeBackup(start: Uint8Array): boolean {
  const wrong = start.subarray(0, BACKUP_MAGIC.length).filter((byte, at) => byte !== BACKUP_MAGIC.charCodeAt(at));
  if (start.length < BACKUP_MAGIC.length) return start.length > 0 && !wrong.length;
  return wrong.length <= 1 || startsWith(start, '\xef\xbf\xbdPGB');
}

export async function* writeBackup(graph: Graph, lastGiven: number): AsyncGenerator<Uint8Array> {
  const out = new ByteWriter();
  out.raw(Uint8Array.from(BACKUP_MAGIC, (character) => character.charCodeAt(0)));
  const schema = schemaOf(graph);
  const { appVersion } = graph.state.catalog;
  let check = appVersion > 1 ? VERSION : versionFor(schema);
  out.u32(check);
  const addFrame = (kind: number, payload: Uint8Array = new Uint8Array()): void => {
    const start = out.length;
    out.byte(kind);
    out.u32(payload.length);
    out.raw(payload);
    out.u32((check = checksum(out.bytes.subarray(start), out.length - start, check)));
  };

  const inferred = graph.predicates().flatMap(({ name, inferred }) => (inferred ? [name] : []));
  const head = new ByteWriter();
  head.utf8(
    JSON.stringify({
      schema,
      inferred: inferred.sort(),
      lastUid: await lastUidOf(graph),
      lastGiven,
      ...(appVersion > 1 && { appVersion }),
    } satisfies BackupHeader),
  );
  addFrame(HEAD, head.finish());
  for await (const [kind, payload] of contentFrames(graph)) {
    addFrame(kind, payload);
    if (out.length < FRAME_SIZE) continue;
    yield out.finish();
    out.length = 0;
  }
  addFrame(END);
  yield out.finish();
}

async function* contentFrames(graph: Graph): AsyncGenerator<[kind: number, payload?: Uint8Array]> {
  for await (const batch of allFacts(graph, readStoredFacts)) {
    for (const { bytes, length } of encodeFacts(batch)) yield [FACTS, bytes.subarray(0, length)];
  }
  for (const stored of await blobsOf(graph)) {
    const blob = await openVerifiedBlob(stored, graph);
    for (const slice of blobSlices(blob, BLOB_FRAME_SIZE)) yield [BLOB, await blobBytes(slice)];
    yield [BLOB];
  }
}

/** The lowest version that can hold the schema. */
function versionFor({ predicates, types }: Schema): number {
  const hasDirective = predicates.some(
    ({ collate, json, oneOf, onDelete, acyclic }) => collate ?? json ?? oneOf ?? onDelete ?? acyclic,
  );
  return hasDirective || predicates.some(holdsBlobs) || types.some(({ key, indexes }) => key ?? indexes) ? VERSION : 1;
}

function* encodeFacts({ predicate, lang, subjects, facts }: FactBatch): Generator<ByteWriter> {
  for (let i = 0; i < facts.length;) {
    const out = new ByteWriter();
    out.text(predicate.name);
    out.text(lang);
    let previous = 0;
    do {
      const { value, facets = [] } = facts[i];
      out.varint(subjects[i] - previous);
      previous = subjects[i];
      writeValue(out, value);
      out.varint(facets.length);
      for (const [key, facet] of facets) {
        out.text(key);
        writeValue(out, facet);
      }
    } while (++i < facts.length && out.length < FRAME_SIZE);
    yield out;
  }
}

function writeValue(out: ByteWriter, value: Value): void {
  out.byte(TYPE_IDS[value.type]);
  writeBody(out, value);
}

/** Keeps the uids, unless the database has facts of its own and the options do not ask for it. */
export async function restoreBackup(source: ByteSource, sink: FactSink): Promise<void> {
  const { loader, nodes } = sink;
  const frames = readFrames(source, loader.graph.task.limits);
  const endMark = source.mark();
  const first = await frames.next();
  if (first.done || first.value.kind !== HEAD) throw damaged('it does not start with its schema');
  const header = JSON.parse(decodeUtf8(first.value.payload)) as BackupHeader;
  const { schema, inferred, lastUid, lastGiven = 0, appVersion = 1 } = header;
  const migrate = loader.admitBackup(appVersion);
  endMark({ putsBack: migrate !== undefined });
  if (migrate) {
    const migrated = new ByteSource(migrate(source.rest()));
    return restoreBackup(migrated, sink).finally(() => migrated.close());
  }
  if (sink.options.keepUids ?? (sink.options.replace || loader.untouched)) {
    await nodes.keepAll(lastGiven);
    await nodes.keepAll(lastUid);
  }
  // The backup's own database enforced these keys, so only damage can have left a node without one.
  loader.allowMissingKeys(schema.types.flatMap(({ name, key }) => (key ? [name] : [])));
  const coercion = await BackupCoercion.declare(sink, schema, inferred);
  const blobs = new RestoredBlobs(loader);
  for await (const { kind, payload } of frames) {
    if (kind === FACTS) decodeFacts(new ByteReader(payload), sink, coercion);
    else if (kind === BLOB) await blobs.addPiece(payload);
    else throw damaged(`it has a frame of the unknown kind ${kind}`);
    await sink.advance(payload.length);
  }
  await blobs.flush();
}

function decodeFacts(reader: ByteReader, sink: FactSink, coercion: BackupCoercion): void {
  const { nodes } = sink;
  const predicate = reader.text();
  const lang = reader.text();
  for (let uid = 0, facts = 0; !reader.done; facts++) {
    // A frame is closed once it is full, and a fact takes several bytes.
    if (facts > FRAME_SIZE) throw damaged('one of its frames has too many facts');
    const subject = nodes.byNumber((uid += reader.varint()));
    const value = coercion.coerce(predicate, lang, uid, readBody(reader, reader.byte()));
    const count = reader.varint();
    const facets = count
      ? Array.from({ length: count }, () => [reader.text(), readBody(reader, reader.byte())] as const)
      : undefined;
    sink.add({
      subject,
      predicate,
      object: value.type === 'uid' ? nodes.byNumber(value.value) : value,
      lang,
      facets,
      line: 0,
    });
  }
}

/** Yields the frames before END, and verifies the checksum of each. */
async function* readFrames(source: ByteSource, limits: Limits): AsyncGenerator<{ kind: number; payload: Uint8Array }> {
  // The schema is one frame, however low the limit on values is.
  const maxFrameBytes = Math.max(recordLimitsOf(limits).token, recordLimitsOf(DEFAULT_LIMITS).token);
  const take = async (count: number): Promise<Uint8Array> => {
    const bytes = await source.take(count);
    if (bytes.length < count) throw damaged(`it is cut short after ${source.taken} bytes`);
    return bytes;
  };
  if (!startsWith(await source.take(BACKUP_MAGIC.length), BACKUP_MAGIC)) {
    throw damaged('it does not start as a backup does. Keep a backup as bytes, never as text');
  }
  let check = new ByteReader(await take(4)).u32();
  if (check > VERSION) {
    throw new GraphError(
      'format-too-new',
      `The backup has format ${check}, but this release reads up to ${VERSION}. Update pocketgraph.`,
    );
  }
  for (;;) {
    const start = source.taken;
    const end = FRAME_HEADER + new ByteReader(await source.peek(FRAME_HEADER), 1).u32();
    // A damaged length in a smaller file shows as the file being cut short.
    if (end > maxFrameBytes && (await source.peek(maxFrameBytes)).length === maxFrameBytes) {
      throw limitError(limits, 'valueSize', `The backup's frame at byte ${start} is too long, or damaged`);
    }
    const frame = await take(end + 4);
    check = checksum(frame, end, check);
    if (check !== new ByteReader(frame, end).u32()) throw damaged(`the frame at byte ${start} fails its checksum`);
    if (frame[0] === END) break;
    yield { kind: frame[0], payload: frame.subarray(FRAME_HEADER, end) };
  }
  if ((await source.peek(1)).length) throw damaged(`other bytes follow its end at byte ${source.taken}`);
}

function damaged(reason: string): GraphError {
  return new GraphError('invalid-file', `The backup cannot be restored: ${reason}.`);
}
