// An app with every kind of synced field, and random writes to it of every kind.

import { seeded } from './random.js';

/** `t` has the builders of the package, or of its source. */
export function workspaceSchema(t) {
  return t.schema(
    {
      Folder: { name: t.string().key(), notes: t.reverse('Note', 'folder'), pinned: t.many('Note').ordered() },
      Tag: { number: t.int().key(), label: t.string().lang(), notes: t.reverse('Note', 'tags') },
      Note: {
        id: t.id(),
        slug: t.string().unique(),
        body: t.string(),
        status: t.oneOf('open', 'done').default('open'),
        likes: t.int().default(5),
        weight: t.float(),
        due: t.datetime(),
        settings: t.json(),
        words: t.string().list(),
        folder: t.one('Folder').required().onDelete('cascade'),
        parent: t.one('Note').facets({ why: t.string() }),
        children: t.reverse('Note', 'parent'),
        tags: t.many('Tag').facets({ rank: t.int(), by: t.string() }),
        scroll: t.int().local(),
        secret: t.password(),
      },
      Draft: { text: t.string(), about: t.one('Note') },
    },
    { Draft: { local: true } },
  );
}

/** Gives a function that makes one random write and says which kind it was. A write that the engine refuses is skipped. */
export function randomWriter(db, g, seed, history?) {
  const { int, pick, chance } = seeded(seed);
  const some = (items) => items.filter(() => chance(0.5)).sort(() => int(3) - 1);
  const word = () => pick(['tea', 'milk', 'é"\n', '', 'jam']);
  const folderName = () => pick(['a', 'b', 'c']);
  const folder = () => ({ $upsert: { name: folderName() } });
  const facet = () => pick([null, int(3)]);

  const typed = ({ notes, tags, folders }) => {
    const [note, tag, inFolder] = [() => pick(notes), () => pick(tags), () => pick(folders)];
    const making = [
      () => g.Note.insert({ body: word(), folder: folder(), words: some(['x', 'y']), scroll: int(9) }),
      () => g.Note.insert([{ folder: folder(), parent: { folder: folder(), $why: word() }, due: new Date(int(1e9)) }]),
      () => g.Note.upsert('slug', { slug: `s${int(4)}`, weight: int(9) / 4, folder: folder() }),
      () => g.Tag.upsert('number', { number: int(4), label: { '': word(), de: word() } }),
      () => g.Folder.insert({ name: folderName(), notes: [{ body: word() }] }),
      () => g.Draft.insert({ text: word() }),
    ];
    if (!notes.length || !tags.length || chance(0.2)) return pick(making)();
    return pick([
      () => g.Note.update(note(), { body: pick([word(), null]), settings: pick([{ wrap: int(2) }, null]) }),
      () => g.Note.update({ status: 'open' }, { likes: { increment: int(5) - 2 }, status: pick(['done', null]) }),
      () => g.Note.update(note(), { words: pick([some(['x', 'y', 'z']), { add: ['z'], remove: ['x'] }, null]) }),
      () => g.Note.update(note(), { tags: some(tags).map((uid) => ({ uid, $rank: facet() })) }),
      () => g.Note.link(note(), 'tags', [{ uid: tag(), $by: pick([word(), null]) }]),
      () => g.Note.unlink(note(), pick(['tags', 'parent']), [tag(), note()]),
      () => g.Note.update(note(), { parent: pick([null, note(), { uid: note(), $why: word() }]) }),
      () => g.Note.update(note(), { children: pick([some(notes), { add: [note()] }, { remove: [note()] }]) }),
      () => g.Note.update(note(), { folder: inFolder(), scroll: int(9) }),
      () =>
        g.Tag.update(tag(), { notes: pick([some(notes), null]), label: pick([null, { fr: word() }, { de: null }]) }),
      () => g.Folder.update(inFolder(), { pinned: pick([some(notes), { add: some(notes) }, { remove: [note()] }]) }),
      () => g.Folder.update(inFolder(), { pinned: { add: [note()], before: pick([note(), null]) } }),
      () => g.Folder.update({}, { pinned: some(notes) }),
      () => pick([g.Note.remove(note()), g.Tag.remove({ number: int(4) }), g.Folder.remove({ name: folderName() })]),
    ])();
  };

  const dql = ({ notes, tags, folders }) => {
    const [note, tag] = [pick(notes), pick(tags)];
    if (!note || !tag) return { set: { 'dgraph.type': 'Tag', 'Tag.number': int(4), 'Tag.label@fr': word() } };
    return pick([
      { set: { uid: note, 'Note.body': word(), 'Note.body|mood': int(2), 'Note.words': [word()], other: int(3) } },
      { set: { uid: note, 'Note.tags': [{ uid: tag, [`Note.tags|${pick(['rank', 'other'])}`]: int(3) }] } },
      { set: { 'dgraph.type': 'Note', 'Note.folder': { uid: pick(folders) }, 'Note.parent': { uid: note } } },
      { delNquads: `<${note}> <${pick(['Note.body', 'Note.words', 'Note.tags', 'Note.parent'])}> * .` },
      { setNquads: `<${tag}> <Tag.label> "hej"@sv .`, delNquads: `<${tag}> <Tag.label@de> * .` },
      { remove: pick([note, tag, pick(folders)]) },
      { query: '{ v as var(func: has(Note.body)) }', setNquads: `uid(v) <Note.likes> "${int(3)}" .` },
    ]);
  };

  const importing = ({ notes, tags }) => {
    const name = `imported${int(1e6)}`;
    const lines = [
      `_:n <dgraph.type> "Note" .\n_:n <Note.folder> _:f .\n_:n <Note.parent> _:n .`,
      `_:f <dgraph.type> "Folder" .\n_:f <Folder.name> "${name}" .`,
      ...(notes.length ? [`<${pick(notes)}> <Note.body> "${name}" .\n<${pick(notes)}> <Note.parent> _:n .`] : []),
      ...(tags.length ? [`_:n <Note.tags> <${pick(tags)}> (rank=2) .`] : []),
    ];
    return db.import(lines.join('\n'), { format: 'rdf', keepUids: true });
  };

  const kinds = {
    typed: (known) => db.mutate(typed(known), { ifUnchanged: chance(0.2) }),
    batch: (known) => db.mutate([typed(known), typed(known), typed(known)]),
    dql: (known) => db.mutate(dql(known)),
    transaction(known) {
      const writes = [typed(known), dql(known), typed(known)];
      const meanwhile = chance(0.5) ? [typed(known)] : [];
      return db.transaction(async (tx) => {
        for (const write of writes) await tx.mutate(write).catch(unlessRefused);
        if (meanwhile.length) await db.mutate(meanwhile.pop()).catch(unlessRefused);
      });
    },
    undo: () => (chance(0.7) ? history?.undo() : history?.redo()),
    import: importing,
  };

  return async () => {
    const uidsOf = async (type) => (await db.query(type.query({ select: { uid: true } }))).map(({ uid }) => uid);
    const known = { notes: await uidsOf(g.Note), tags: await uidsOf(g.Tag), folders: await uidsOf(g.Folder) };
    const kind = chance(0.04) ? 'import' : pick(['typed', 'typed', 'typed', 'batch', 'dql', 'transaction', 'undo']);
    await kinds[kind](known)?.catch(unlessRefused);
    return kind;
  };
}

function unlessRefused(error) {
  if (!['not-found', 'not-unique', 'conflict'].includes(error.code)) throw error;
}
