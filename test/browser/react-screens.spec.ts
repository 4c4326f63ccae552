import { expect, test } from '../support/browser.js';

function start(page, titles = '') {
  return page.evaluate(async (titles) => {
    window.app = await import('/bundle/test/browser/pages/screens.ts');
    window.db = await pocketgraph.open({ name: 'screens', schema: app.g });
    window.change = (title, patch) => db.mutate(app.g.Note.update({ title }, patch));
    return db.mutate(app.g.Note.insert(Array.from(titles, (title, rank) => ({ title, rank }))));
  }, titles);
}

const show = (page, name, props) => page.evaluate(([name, props]) => app.show(name, { db, ...props }), [name, props]);
const shows = (page, text) => expect(page.locator('output:visible')).toHaveText([text].flat());

test('one changed row in 300 renders once, and the others not at all', async ({ page, openTab }) => {
  await start(
    page,
    Array.from({ length: 300 }, (_, n) => `row ${n}`),
  );
  await show(page, 'List');
  await expect(page.locator('li')).toHaveCount(300);
  const other = await openTab();
  await start(other);
  await page.evaluate(() => app.log.rows.splice(0));
  await other.evaluate(() => change('row 150', { title: 'moved', rank: -1 }));
  await expect(page.locator('li').first()).toHaveText('moved');
  expect(await page.evaluate(() => app.log.rows)).toEqual(['moved']);
});

test('a component that mounts again shows the last answer at once, whatever another did to its own', async ({
  page,
}) => {
  await start(page, 'abc');
  expect(await show(page, 'Both')).toBe('loading');
  await shows(page, ['a', 'a b c']);
  await show(page, null);
  await page.evaluate(() => change('c', { title: 'z' }));
  expect(await show(page, 'Titles')).toBe('a b c');
  await shows(page, 'a b z');
});

test('a query that differs in each render is an error that names the cause', async ({ page }) => {
  await start(page);
  await show(page, 'Overdue');
  await shows(page, /different in each render.*new Date/);
  await show(page, 'Overdue', { now: 5 });
  await shows(page, 'ready 0');
  await show(page, null);
  await show(page, 'Overdue', { suspends: true });
  await shows(page, /^invalid-argument.*new Date/);
});

test('a suspending query waits once, stays live, and throws a failure to the boundary', async ({ page }) => {
  await start(page, 'ab');
  expect(await show(page, 'Suspending')).toBe('waiting');
  await shows(page, 'a b');
  await page.evaluate(() => change('a', { rank: 9 }));
  await shows(page, 'b a');
  await show(page, null);
  expect(await show(page, 'Suspending')).toBe('b a');
  await show(page, 'Suspending', { query: '{ broken' });
  await shows(page, /^syntax/);
});

test('every hook renders on a server, and a streamed answer hydrates', async ({ page }) => {
  const [uid] = await start(page, 'ab');
  for (const name of ['Titles', 'Infinite', 'Editor', 'Download'])
    expect(await page.evaluate(([name, uid]) => app.toText(name, { uid }), [name, uid])).toContain('<output>');
  expect(await page.evaluate(() => app.toText('Suspending', {}))).toContain('waiting');
  const html = await page.evaluate(() => app.streamAndHydrate('Suspending', { db: { ...db } }, { db }));
  expect(html).toContain('a b');
  await expect.poll(() => page.evaluate(() => app.log.shown)).toContain('a b');
  await page.evaluate(() => change('a', { title: 'z' }));
  await shows(page, 'z b');
});

test('an infinite list has no gap or repeat as rows move between its pages', async ({ page }) => {
  await start(page, 'abcdefgh');
  await show(page, 'Infinite');
  await shows(page, 'a b c');
  await page.evaluate(() => app.log.shown.splice(0));
  await page.getByRole('button').click();
  await shows(page, 'a b c d e f');
  await page.evaluate(async () => {
    for (const [title, rank] of Object.entries({ e: 0, a: 5, b: 99 })) await change(title, { rank });
  });
  await shows(page, 'e c d a f g');
  const states = ['a b c', 'a b c d e f', 'a e b c d f', 'e b c d a f', 'e c d a f g'];
  expect(states).toEqual(expect.arrayContaining(await page.evaluate(() => app.log.shown)));

  await show(page, null);
  expect(await show(page, 'Infinite')).toBe('e c d a f g');
  await page.getByRole('button').click();
  await shows(page, 'e c d a f g h b');
  await expect(page.getByRole('button')).toBeDisabled();
  await show(page, 'Infinite', { from: 3 });
  await shows(page, 'd a f');
});

test("a blob's URL follows its field, and is revoked when it is no longer shown", async ({ page }) => {
  const [uid] = await start(page, 'a');
  const contentOf = (url) =>
    page.evaluate(
      (url) =>
        fetch(url).then(
          (response) => response.text(),
          () => 'revoked',
        ),
      url,
    );
  await show(page, 'Download', { uid });
  await shows(page, 'none');
  const urls = [];
  for (const text of ['first', 'second']) {
    await page.evaluate((text) => change('a', { file: new Blob([text]) }), text);
    await shows(page, new RegExp(`^(?!${urls[0]})blob:`));
    urls.push(await page.locator('output').textContent());
  }
  expect(await Promise.all(urls.map(contentOf))).toEqual(['revoked', 'second']);
  await show(page, null);
  expect(await contentOf(urls[1])).toBe('revoked');
});

test.describe('a bound input', () => {
  async function edit(page, uid, caret) {
    await show(page, 'Editor', { uid });
    const input = page.locator('input');
    await expect(input).toHaveValue('ad');
    await input.evaluate((element, at) => (element.focus(), element.setSelectionRange(at, at)), caret);
    return input;
  }
  const stored = (page, uid) => page.evaluate(async (uid) => (await db.query(app.g.Note.get(uid))).title, uid);

  test('keeps each key and the caret, also when another tab changes the text', async ({ page, openTab }) => {
    const [uid] = await start(page, ['ad']);
    const input = await edit(page, uid, 1);
    await page.keyboard.type('bc');
    await expect(input).toHaveValue('abcd');
    await shows(page, 'saved');
    const other = await openTab();
    await start(other);
    await other.evaluate(() => change('abcd', { title: '😀 abcd' }));
    await expect(input).toHaveValue('😀 abcd');
    await page.keyboard.type('!');
    await expect.poll(() => stored(other, uid)).toBe('😀 abc!d');
  });

  test('loses no key while two tabs type in the same field', async ({ page, openTab }) => {
    const [uid] = await start(page, ['ad']);
    const other = await openTab();
    await start(other);
    const inputs = [await edit(page, uid, 0), await edit(other, uid, 2)];
    const [left, right] = ['0123456789', 'ABCDEFGHIJ'].map((keys) => keys.repeat(3));
    await Promise.all([page.keyboard.type(left, { delay: 3 }), other.keyboard.type(right, { delay: 5 })]);
    for (const input of inputs) await expect(input).toHaveValue(`${left}ad${right}`);
    await expect.poll(() => stored(page, uid)).toBe(`${left}ad${right}`);
  });

  test('keeps the spaces that a validator trims, until the focus leaves', async ({ page }) => {
    const [uid] = await start(page, ['ad']);
    const input = await edit(page, uid, 2);
    await page.keyboard.type(' ');
    await shows(page, 'saved');
    await expect(input).toHaveValue('ad ');
    await page.keyboard.type('hoc  and so on ', { delay: 5 });
    await shows(page, 'saved');
    await expect(input).toHaveValue('ad hoc  and so on ');
    expect(await stored(page, uid)).toBe('ad hoc  and so on');

    await page.evaluate((uid) => db.mutate(app.g.Note.update(uid, { title: 'other' })), uid);
    await expect(input).toHaveValue('other');
    await page.keyboard.type(' one ');
    await shows(page, 'saved');
    await input.blur();
    await expect(input).toHaveValue('other one');
  });

  test('keeps a value that was refused on the screen, with the error', async ({ page }) => {
    const [uid] = await start(page, ['ad', 'add']);
    const input = await edit(page, uid, 2);
    await page.keyboard.type('d');
    await shows(page, 'not-unique');
    await expect(input).toHaveValue('add');
    await page.keyboard.type('s');
    await shows(page, 'saved');
    expect(await stored(page, uid)).toBe('adds');
  });
});

test("the manual's way to open a database leaves no worker behind when its module runs again", async ({ page }) => {
  const source = `await globalThis.appDatabase?.close();
    export const db = (globalThis.appDatabase = await pocketgraph.open({ name: 'reloaded' }));`;
  await page.evaluate(async (source) => {
    for (let n = 0; n < 4; n++) await import(URL.createObjectURL(new Blob([source], { type: 'text/javascript' })));
  }, source);
  await expect.poll(() => page.workers().length).toBe(1);
});
