// The steps with files and undo, which every browser engine runs.

import { blob, open, schema, string, undoManager } from 'pocketgraph';

const g = schema({ Note: { title: string(), file: blob() } });
const TEXT = 'All the tea in China. '.repeat(100_000);

const readsBack = async (db, ref) => (await (await db.blob(ref)).text()) === TEXT;

export async function store() {
  const db = await open({ name: 'files', schema: g });
  const origins = [];
  db.changes(({ origin }) => origins.push(origin));
  const file = new File([TEXT], 'tea.txt', { type: 'text/plain' });
  await db.transaction((tx) => tx.mutate(g.Note.insert({ file })), { origin: 'upload' });
  await db.mutate(g.Note.update({ file: { has: true } }, { title: 'Tea' }), { origin: 'rename' });
  await db.close();
  return origins;
}

export async function readAndRestore() {
  const db = await open({ name: 'files', schema: g });
  const { file } = await db.query(g.Note.first());
  const { name, type, size } = await db.blob(file);
  const wasRead = await readsBack(db, file);
  await db.import(await new Response(db.export({ format: 'backup' })).blob(), { replace: true });
  const result = {
    name,
    type,
    size,
    reads: [wasRead, await readsBack(db, file)],
    problems: (await db.check()).problems,
  };
  await db.close();
  return result;
}

/** The file's records are deleted before the undo. */
export async function removeAndUndo() {
  const db = await open({ name: 'files', schema: g });
  const history = undoManager(db);
  const { uid, file } = await db.query(g.Note.first());
  await db.mutate(g.Note.remove(uid));
  const seen = [history.canUndo];
  await db.compact();
  seen.push((await db.usage()).blobs.count, await history.undo(), history.canRedo);
  await history.close();
  await db.compact();
  seen.push(await readsBack(db, file), (await db.check()).ok);
  await db.close();
  return seen;
}
