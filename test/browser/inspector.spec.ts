import { expect, test } from '../support/browser.js';
import { answer, button, choose, editor, example, runText } from '../support/demo.js';
import { startDgraph } from '../support/dgraph-server.js';

const MARKUP = '<img src=x onerror="document.title=\'ran\'"><b>bold</b>';

/** An app with neither React nor an editor: the page's import map has only the package. */
function start(page, options = { open: true }) {
  return page.evaluate(async (options) => {
    const { open, schema, id, string, int, one, oneOf } = pocketgraph;
    window.g = schema(
      {
        Project: { id: id(), name: string() },
        Issue: {
          title: string('word'),
          rank: int(),
          status: oneOf('todo', 'done'),
          project: one('Project').onDelete('cascade'),
        },
        Label: { name: string().key() },
      },
      { Issue: { indexes: [['status', 'rank']] } },
    );
    window.db = await open({ name: 'app', schema: g });
    if (db.created)
      await db.mutate(g.Issue.insert({ title: 'Tea', rank: 1, status: 'todo', project: { name: 'Home' } }));
    window.inspect = (await import('pocketgraph/inspector')).inspect;
    window.remove = inspect(db, options);
  }, options);
}

const panel = (page) => page.getByRole('complementary', { name: 'pocketgraph inspector' });
const row = (page, table, text) => page.getByRole('table', { name: table }).getByRole('row', { name: text });
const liveQueries = (page) => page.getByRole('group', { name: 'Live queries' }).getByRole('button');

test('the console reads and writes the app’s data, and outlasts a reload', async ({ page }) => {
  await start(page, {});
  await button(page, 'Inspector').click();
  await expect(answer(page)).toContainText('"Issue.title": "Tea"');

  await page.evaluate(() => db.live(g.Label.query({ select: { name: true } }), (labels) => (window.labels = labels)));
  await runText(page, '{ set { _:a <Label.name> "bug" . _:a <dgraph.type> "Label" . } }');
  await expect(answer(page)).toContainText('Made 1 new node.');
  await expect.poll(() => page.evaluate(() => labels)).toEqual([{ name: 'bug' }]);

  await page.reload();
  await start(page, {});
  await expect(editor(page)).toContainText('Label.name');
  // The draft is a mutation, which must not have run again: its key would be refused.
  await expect(answer(page)).toContainText('Run a query');
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('the schema and the storage follow the app’s writes', async ({ page }) => {
  await start(page);
  await choose(page, 'Schema');
  await expect(row(page, 'Types', /^Issue 1 /)).toContainText('index: Issue.status, Issue.rank');
  await expect(row(page, 'Types', /^Label 0 /)).toContainText('key: Label.name');
  await expect(row(page, 'Predicates', 'Issue.project')).toContainText('cascade');
  await page.evaluate(() => db.mutate(g.Label.insert({ name: 'bug' })));
  await expect(row(page, 'Types', /^Label 1 /)).toBeVisible();

  await choose(page, 'Storage');
  await expect(page.getByRole('definition').first()).toHaveText('3');
  await button(page, 'Check').click();
  await expect(page.getByRole('status')).toContainText('all is sound');

  await page.evaluate(() => db.close());
  await choose(page, 'Schema');
  await expect(page.getByRole('alert')).toContainText('closed');
});

test('it lists the app’s live queries with their plans, and none of its own', async ({ page }) => {
  await start(page);
  await expect(answer(page)).toContainText('Tea');
  await choose(page, 'Live queries');
  await expect(panel(page)).toContainText('The app has no live queries');

  await page.evaluate(() => {
    const todo = () => g.Issue.query({ where: { status: 'todo' }, order: [['rank', 'asc']], first: 5 });
    window.stops = [
      db.live(todo(), () => {}),
      db.live(todo(), () => {}),
      db.live(g.$subgraph({ via: 'Issue.project' }), () => {}),
      db.live('{ q(func: eq(Project.name, "Home")) { uid } }', () => {}, { onError() {} }),
    ];
  });
  await expect(liveQueries(page)).toHaveText([
    /^Issue\{.*2 subscribers · 1 answer$/,
    /subgraph.*1 subscriber · 1 answer$/,
    /^DQL.*failed$/,
  ]);
  await expect(row(page, 'Plan', /^scan/).getByRole('cell').last()).toHaveText('1');
  await page.evaluate(() => db.mutate(g.Issue.insert({ rank: 2, status: 'todo' })));
  await expect(liveQueries(page).first()).toContainText('2 answers');
  await expect(row(page, 'Plan', /^scan/).getByRole('cell').last()).toHaveText('2');

  // DQL cannot spell a subgraph.
  await liveQueries(page).nth(1).click();
  await expect(page.getByRole('table', { name: 'Steps' })).toBeVisible();
  await expect(button(page, 'Open in the console')).toBeDisabled();
  await liveQueries(page).nth(2).click();
  await expect(page.getByRole('alert')).toContainText('index');

  await page.evaluate(() => stops.slice(1).forEach((stop) => stop()));
  await expect(liveQueries(page)).toHaveText([/1 subscriber ·/]);
  await button(page, 'Open in the console').click();
  await expect(answer(page)).toContainText('Tea');
});

test('users’ text stays text in every view', async ({ page }) => {
  await start(page);
  await page.evaluate(async (text) => {
    await db.mutate(g.Issue.update({}, { title: text }));
    await db.mutate({ set: { 'dgraph.type': text } });
    db.live(g.Issue.query({ search: { bm25: text, in: 'title' } }), () => {});
  }, MARKUP);
  const expectText = async () => {
    await expect(panel(page)).toContainText('<img src=x');
    await expect(panel(page).locator('img, b')).toHaveCount(0);
  };
  await example(page, 'Nodes of Issue');
  for (const name of ['JSON', 'Table', 'Graph', 'Schema', 'Live queries']) {
    await choose(page, name);
    await expectText();
  }
  await expect(page).toHaveTitle('pocketgraph');
});

test('neither styles nor keys cross between the app and the panel', async ({ page }) => {
  const looksOf = (locator) =>
    locator.evaluateAll((elements) =>
      elements.map((element) => {
        const style = getComputedStyle(element);
        return [element.getBoundingClientRect().toJSON(), [...style].map((name) => style.getPropertyValue(name))];
      }),
    );
  await page.evaluate(() => {
    document.body.innerHTML = '<main class="console card"><h1>App</h1><button class="primary">Go</button></main>';
    window.keys = 0;
    addEventListener('keydown', () => keys++);
  });
  const app = page.locator('xpath=/html | /html/body | /html/body//*');
  const before = await looksOf(app);
  await start(page);
  await runText(page, 'schema {}');
  await expect(answer(page)).toContainText('predicate');
  expect(await looksOf(app)).toEqual(before);
  expect(await page.evaluate(() => [keys, document.styleSheets.length, localStorage.length])).toEqual([0, 0, 0]);

  await page.evaluate(() => db.live(g.Issue.count(), () => {}));
  await choose(page, 'Live queries');
  await expect(page.getByRole('table', { name: 'Steps' })).toBeVisible();
  const parts = panel(page).locator('header *, th, .entry');
  const unstyled = await looksOf(parts);
  await page.addStyleTag({
    content: `html { font-size: 40px } body { transform: scale(0.5) }
      * { color: red !important; letter-spacing: 5px !important; opacity: 0.5 !important; --panel: red !important }`,
  });
  expect(await looksOf(parts)).toEqual(unstyled);
});

test('it is styled under a strict content security policy', async ({ page }) => {
  await start(page, {});
  const refusals = await page.evaluateHandle(() => {
    const found = [];
    addEventListener('securitypolicyviolation', ({ violatedDirective }) => found.push(violatedDirective));
    const policy = { httpEquiv: 'Content-Security-Policy', content: "default-src 'self'" };
    document.head.append(Object.assign(document.createElement('meta'), policy));
    inspect(db, { open: true });
    return found;
  });
  await expect(answer(page)).toContainText('Tea');
  await expect(panel(page)).toHaveCSS('position', 'fixed');
  await expect(page.locator('.cm-scroller').first()).toHaveCSS('display', 'flex');
  expect(await refusals.jsonValue()).toEqual([]);
});

test('a second call replaces the first, and removing leaves nothing behind', async ({ page }) => {
  await start(page);
  await page.evaluate(() => (window.removeSecond = inspect(db, { open: true })));
  await page.evaluate(() => remove());
  await expect(answer(page)).toContainText('Tea');
  await expect(page.locator('pocketgraph-inspector')).toHaveCount(1);

  await page.evaluate(() => removeSecond());
  await expect(page.locator('pocketgraph-inspector')).toHaveCount(0);
  expect(await page.evaluate(() => db[Symbol.for('pocketgraph.internals')]().liveQueries())).toEqual([]);
  const refusal = await page.evaluate(() =>
    Promise.resolve(db.scoped('0x1'))
      .then(inspect)
      .catch((error) => error instanceof pocketgraph.GraphError && error.code),
  );
  expect(refusal).toBe('invalid-argument');
});

test('the outbox shows what waits for the server, and what came back', async ({ page }) => {
  await start(page);
  await choose(page, 'Outbox');
  await expect(panel(page)).toContainText('does not sync');

  await page.evaluate(async (text) => {
    const { open, schema, string, many } = pocketgraph;
    window.g = schema({ Note: { name: string().key(), body: string(), links: many('Note') } });
    const fetch = () => Promise.reject(new TypeError('No network.'));
    window.db = await open({ name: 'synced', schema: g, sync: { url: '/sync', space: 'team', fetch } });
    await db.mutate(g.Note.insert({ name: 'a', body: text, links: [{ name: 'b' }] }));
    inspect(db, { open: true });
  }, MARKUP);
  await expect(page.getByRole('heading')).toHaveText('1 write waiting offline');
  await expect(row(page, 'Outbox', /^1 /)).toContainText('add Note(a) links Note(b)');
  await expect(row(page, 'Outbox', /^1 /)).toContainText('set Note(a) body "<img src=x');
  await expect(panel(page).locator('img, b')).toHaveCount(0);

  await button(page, 'Pause').click();
  await expect(page.getByRole('status')).toHaveText('paused');
  await page.evaluate(() => db.sync.discard());
  await expect(row(page, 'Problems', 'discarded')).toContainText('create Note(a)');
  await button(page, 'Dismiss').click();
  await expect(page.getByRole('table')).toHaveCount(0);

  await page.evaluate(async () => {
    await db.mutate(g.Note.insert(Array.from({ length: 30 }, (_, i) => ({ name: `many ${i}` }))));
    await Promise.all(Array.from({ length: 59 }, (_, i) => db.mutate(g.Note.insert({ name: `one ${i}` }))));
  });
  await expect(page.getByRole('heading')).toContainText('60 writes waiting');
  await expect(row(page, 'Outbox', 'Note')).toHaveCount(50);
  await expect(row(page, 'Outbox', 'Note').first()).toContainText('and 10 more');
  await button(page, 'Resume').click();
  await expect(page.getByRole('status')).toHaveText('offline');
});

test('on a Dgraph handle, the console and the schema work', async ({ page }) => {
  const dgraph = await startDgraph();
  try {
    // The fake server sends no CORS headers, so the page reaches it through its own origin.
    await page.route('/dgraph/**', async (route) => {
      const url = route
        .request()
        .url()
        .replace(/^.*\/dgraph/, dgraph.url);
      await route.fulfill({ response: await route.fetch({ url }) });
    });
    await page.evaluate(async () => {
      const [{ connect }, { inspect }] = await Promise.all([
        import('pocketgraph/remote'),
        import('pocketgraph/inspector'),
      ]);
      inspect(await connect({ url: `${location.origin}/dgraph`, schema: 'name: string @index(exact) .' }), {
        open: true,
      });
    });
    await runText(page, '{ set { _:a <name> "Ada" . } }');
    await expect(answer(page)).toContainText('Applied.');
    await example(page, 'The first nodes');
    await expect(answer(page)).toContainText('Ada');
    await choose(page, 'Schema');
    await expect(row(page, 'Predicates', 'name')).toContainText('exact');
    for (const [view, text] of [
      ['Storage', 'on a Dgraph server'],
      ['Outbox', 'does not sync'],
    ]) {
      await choose(page, view);
      await expect(panel(page)).toContainText(text);
    }
  } finally {
    await dgraph.close();
  }
});
