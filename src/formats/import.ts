import { FactSink } from '../bulk/fact-sink.js';
import type { Loader } from '../bulk/loader.js';
import type { ImportFormat, ImportOptions, ImportResult, ImportSchema } from '../contract/import-export.js';
import { looksLikeBackup, restoreBackup } from './backup.js';
import { checkOptions } from './check-options.js';
import { fileError } from './errors.js';
import { FORMAT_READERS } from './registry.js';
import { readSchemaFile } from './schema-file.js';
import { oversized, recordLimitsOf } from './source/bounds.js';
import { ByteSource, gunzip, startsWith } from './source/bytes.js';
import { decodeText } from './source/decode.js';
import { detectFormat, refuseBinary } from './source/detect.js';
import { toLineFeeds } from './source/line-ends.js';
import { TextSource } from './source/text.js';

const GZIP_MAGIC = '\x1f\x8b';
/** The number of characters that detection sees. It is large because a licence may precede the first statement. */
const DETECTION_WINDOW = 65_536;
const PROGRESS_MS = 50;

/** Reads a file of any format into the loader. */
export async function importSource(
  source: AsyncIterable<Uint8Array>,
  options: ImportOptions,
  loader: Loader,
  schema: ImportSchema | undefined,
): Promise<ImportResult> {
  checkOptions(options);
  const file = new ByteSource(source);
  let reportedAt = -Infinity;
  const report = (): void => options.onProgress?.({ bytes: file.taken, facts: sink.facts });
  const sink: FactSink = new FactSink(loader, options, () => {
    if (performance.now() - reportedAt < PROGRESS_MS) return;
    reportedAt = performance.now();
    report();
  });

  const bytes = startsWith(await file.peek(2), GZIP_MAGIC) ? new ByteSource(gunzip(file.rest())) : file;
  try {
    const format = await read(bytes, sink, schema);
    await sink.flush();
    if (options.replace && !sink.facts && format !== 'backup' && format !== 'schema') {
      throw fileError(1, 'the source has no facts to replace the data with. To empty a database, use drop.');
    }
    report();
    const warnings = sink.warnings.list();
    return { format, facts: sink.facts, nodes: sink.nodes.created, ...(warnings.length && { warnings }) };
  } finally {
    bytes.close();
    file.close();
  }
}

async function read(bytes: ByteSource, sink: FactSink, schema: ImportSchema | undefined): Promise<ImportFormat> {
  const { options, loader } = sink;
  const start = await bytes.peek(16);
  if (options.replace) await loader.dropAll();
  const isBackup = looksLikeBackup(start);
  if (options.format === 'backup' || (!options.format && isBackup)) {
    checkOptions(options, 'backup');
    await restoreBackup(bytes, sink);
    return 'backup';
  }
  if (isBackup) throw fileError(1, `the source is a backup, not ${options.format}.`);
  refuseBinary(start);
  const text = new TextSource(decodeText(bytes, options.encoding), loader.graph.task);
  await text.fill(DETECTION_WINDOW);
  if (text.ended && !text.text.trim()) {
    sink.warnings.add('empty', 'The source is empty.');
    return options.format ?? 'rdf';
  }
  const format = options.format ?? detectFormat(toLineFeeds(text.text), text.ended);
  checkOptions(options, format);
  if (format === 'schema') return importSchemaFile(text, sink);
  const reader = text.task.parts.require(FORMAT_READERS, format);
  // The file has to be read by the handle's schema, not converted to it afterwards.
  if (options.replace) await loader.ensureSchema();
  const found = await reader.read(text, sink, schema);
  return options.format ?? found;
}

async function importSchemaFile(text: TextSource, sink: FactSink): Promise<ImportFormat> {
  const { limits } = text.task;
  const { syntax } = recordLimitsOf(limits);
  text.convertLineEnds(toLineFeeds);
  await text.fill(syntax + 1);
  if (text.text.length > syntax) throw oversized(limits, 'The schema is too long', 1);
  const schema = readSchemaFile(text.text);
  await sink.alter(schema, schema.inferred);
  return 'schema';
}
