import type { ImportOptions } from 'pocketgraph';
import { openDataset } from '../datasets.js';
import { startOf } from './import-file.js';
import type { SchemaAnswer } from '../../inspector/storage/use-catalogue.js';

/** The header of a table of edges, as Gephi or Neo4j has it. */
const EDGE_HEADER = /^[^{<\n]*(?:\bsource\b.*\btarget\b|:START_ID)/i;

/** Puts the files of one drop in order, each with its options: a schema first, and tables of edges last. */
export async function arrangeImports(files: File[], given: ImportOptions): Promise<[File, ImportOptions][]> {
  const starts = await Promise.all(files.map(startOf));
  const edgeTables = files.filter((_, i) => EDGE_HEADER.test(starts[i]));
  const rankOf = (file: File) => (/\.schema\b/.test(file.name) ? 0 : edgeTables.includes(file) ? 2 : 1);
  const arePaired = edgeTables.length > 0 && files.some((file) => /\.[ct]sv\b/i.test(file.name) && rankOf(file) === 1);
  // If the database cannot be read, each import says so.
  const prefix = arePaired && !given.key ? await unusedPrefix().catch(() => undefined) : undefined;
  const optionsOf = (file: File): ImportOptions => {
    if (prefix && edgeTables.includes(file)) return { ...given, prefix, format: 'edges' };
    return prefix && /\.[ct]sv\b/i.test(file.name) ? { ...given, prefix } : given;
  };
  return files.toSorted((a, b) => rankOf(a) - rankOf(b)).map((file) => [file, optionsOf(file)]);
}

/** Edges find their nodes by id, so a second graph has to keep its ids in another predicate. The first needs no prefix. */
async function unusedPrefix(): Promise<string | undefined> {
  const { schema = [] } = await (await openDataset('yours')).query<SchemaAnswer>('schema {}');
  const isUsed = (name: string) => schema.some(({ predicate }) => predicate === name);
  if (!isUsed('id')) return undefined;
  let number = 2;
  while (isUsed(`graph${number}.id`)) number++;
  return `graph${number}.`;
}
