import { expect, test } from '../support/browser.js';

function start(page) {
  return page.evaluate(async () => {
    window.app = await import('/bundle/test/browser/pages/hooks.ts');
    window.db = app.counted(await pocketgraph.open({ name: 'hooks', schema: app.g }));
    window.todos = (done) => () => app.g.Todo.query({ where: { done }, select: { text: true } });
    window.add = (text, done) => db.mutate(app.g.Todo.insert({ text, done }));
  });
}

const shows = (page, state) => expect(page.locator('output')).toHaveText(JSON.stringify(state));
const ready = (...texts) => ({ status: 'ready', data: texts.map((text) => ({ text })) });

test('the hook follows writes from any tab, with one subscription that ends with the component', async ({
  page,
  openTab,
}) => {
  await start(page);
  await page.evaluate(() => app.show({ db, query: todos(false) }));
  await shows(page, ready());
  // StrictMode subscribed twice, so it is in force.
  expect(await page.evaluate(() => app.subscriptions)).toEqual({ made: 2, open: 1 });

  await page.evaluate(() => add('here'));
  await shows(page, ready('here'));
  const other = await openTab();
  await start(other);
  await other.evaluate(() => add('there'));
  await shows(page, ready('here', 'there'));

  const isSameState = await page.evaluate(() => {
    const before = app.renders.at(-1);
    app.show({ db, query: todos(false) });
    return app.renders.at(-1) === before;
  });
  expect(isSameState).toBe(true);
  await page.evaluate(() => app.show(null));
  expect(await page.evaluate(() => app.subscriptions)).toEqual({ made: 2, open: 0 });
});

test('a changed query shows the old data only with keepPrevious', async ({ page }) => {
  await start(page);
  await page.evaluate(() => Promise.all([add('open', false), add('closed', true)]));
  const change = (done, options) =>
    page.evaluate(
      ([done, options]) => (app.show({ db, query: todos(done), options }), app.renders.at(-1)),
      [done, options],
    );
  await change(false);
  await shows(page, ready('open'));
  expect(await change(true)).toEqual({ status: 'loading' });
  await shows(page, ready('closed'));
  expect(await change(false, { keepPrevious: true })).toEqual({ ...ready('closed'), status: 'loading' });
  await shows(page, ready('open'));
  expect(await page.evaluate(() => app.subscriptions.open)).toBe(1);
});

test('the hook takes DQL with variables, reports errors, and waits for a handle', async ({ page }) => {
  await start(page);
  await page.evaluate(async () => {
    await add('tea');
    window.query = () => 'query q($t: string) { hits(func: eq(Todo.text, $t)) { text: Todo.text } }';
    app.show({ db: undefined, query });
  });
  await shows(page, { status: 'loading' });
  await page.evaluate(() => app.show({ db, query, options: { vars: { $t: 'tea' } } }));
  await shows(page, { status: 'ready', data: { hits: [{ text: 'tea' }] } });
  await page.evaluate(() => app.show({ db, query, options: { vars: { $t: 'milk' } } }));
  await shows(page, { status: 'ready', data: { hits: [] } });
  await page.evaluate(() => app.show({ db, query: () => '{ broken' }));
  await shows(page, { status: 'error', error: 'syntax' });
  await page.evaluate(() => app.show({ db, query: () => null }));
  await shows(page, { status: 'loading' });
  expect(await page.evaluate(() => app.onServer({ db, query }))).toContain('loading');
  expect(await page.evaluate(() => app.subscriptions.open)).toBe(0);
});
