import { answer, button, choose, drop, editor, example, expect, go, PHONE, runText, test } from '../../support/demo.js';

const lines = (page) => editor(page).locator('.cm-line');
const summary = (page) => answer(page).getByRole('status');
const DRAFT = ['# Mine.', '{ q(func: has(name)) { name } } # Kept too.'];

async function importTable(page, csv) {
  await expect(editor(page)).toBeVisible();
  await drop(page, 'table.csv', csv);
  await expect(page.getByText('Imported table.csv')).toBeVisible();
  await button(page, 'Dismiss').click();
  await go(page, 'Console');
  await choose(page, 'Table');
}

test.describe('in Your data', () => {
  test.use({ firstVisit: true });
  test.beforeEach(({ page, site }) => page.goto(`${site}#/yours/console`));

  test('a draft outlasts a reload, imports and an example', async ({ page }) => {
    await runText(page, DRAFT.join('\n'));
    await page.reload();
    await expect(lines(page)).toHaveText(DRAFT);
    await drop(page, 'broken.json', '{"name": ');
    await expect(page.getByRole('alert')).toContainText('Nothing of broken.json');
    await go(page, 'Console');
    await importTable(page, 'name,legs\nRex,4');
    await expect(lines(page)).toHaveText(DRAFT);
    await example(page, 'The schema');
    await example(page, 'What you last typed');
    await expect(lines(page)).toHaveText(DRAFT);
  });

  test('comments come back from the tree, even if it was edited', async ({ page }) => {
    await runText(page, DRAFT.join('\n'));
    await choose(page, 'Tree');
    await choose(page, 'DQL');
    await expect(lines(page)).toHaveText(DRAFT);
    await choose(page, 'Tree');
    await runText(page, (await editor(page).innerText()).replace('"q"', '"renamed"'));
    await page.reload();
    await choose(page, 'DQL');
    await expect(editor(page)).toContainText(/# Mine.*# Kept too.*renamed\(func/);
  });

  test('a double click or a held key writes once', async ({ page }) => {
    await button(page, 'Run').dblclick({ delay: 100 });
    await expect(answer(page)).toContainText('0x');
    await editor(page).fill('{ set { _:cy <name> "Cy" . } }');
    await page.keyboard.down('Control');
    for (let repeats = 0; repeats < 3; repeats++) {
      await page.keyboard.down('Enter');
      await expect(answer(page)).toContainText(/cy/i);
    }
    await page.keyboard.up('Enter');
    await page.keyboard.up('Control');
    await runText(page, '{ q(func: has(name)) { name } }');
    await choose(page, 'Table');
    await expect(answer(page).getByRole('cell')).toHaveText(['Ada', 'Bo', 'Cy']);
  });

  test('a write says what it wrote and deleted', async ({ page }) => {
    await button(page, 'Run').click();
    await expect(answer(page)).toContainText('Made 2 new nodes. Wrote 3 facts on 2 nodes (knows, name).');
    await choose(page, 'Graph');
    await expect(answer(page).locator('.node')).toHaveText([/Ada/, /Bo/]);

    const upsert = (predicate, change) =>
      runText(page, `upsert { query { v as var(func: has(${predicate})) } mutation { ${change} } }`);
    await upsert('age', 'delete { uid(v) <name> * . }');
    await expect(summary(page)).toContainText('Nothing was written or deleted');
    await upsert('name', 'delete { uid(v) <name> * . }');
    await expect(summary(page)).toHaveText('Deleted 2 facts on 2 nodes (name).');
    await upsert('age', 'set { uid(v) <age> "3" . }');
    await expect(summary(page)).toContainText('Nothing matched uid(v). Made 1 new node.');
  });

  test('running no text is no error', async ({ page }) => {
    await editor(page).fill('');
    await button(page, 'Run').click();
    await expect(answer(page)).toContainText('There is nothing to run');
    await runText(page, '# Only a comment.');
    await expect(answer(page)).toContainText('There is nothing to run');
    await expect(page.getByRole('alert')).toHaveCount(0);
  });

  test('columns of any name are shown', async ({ page }) => {
    const awkward =
      'Coordinates Type As Not Count Val Expand Math Min Func First Uid __proto__ constructor a#b 1st é/ü t@fr';
    const headers = [...awkward.split(' '), ...Array.from({ length: 40 }, (_, i) => `column${i}`)];
    const cells = headers.map((_, i) => `cell${i}`);
    await importTable(page, `${headers.join()}\n${cells.join()}`);
    await expect(answer(page)).toContainText('1 row');
    const [, ...shown] = await answer(page).getByRole('cell').allInnerTexts();
    expect(shown.sort()).toEqual(cells.sort());
  });

  test('the generated query says what it leaves out', async ({ page }) => {
    await runText(page, 'secret: password .');
    const headers = Array.from({ length: 201 }, (_, i) => `c${1000 + i}`);
    await importTable(page, `${headers.join()}\n${headers.map(() => 1).join()}`);
    await example(page, 'The first nodes');
    await expect(editor(page)).toContainText(/left out: "secret".*left out: "c1200"/);
  });
});

test.describe('in Atlas', () => {
  test.beforeEach(({ page, site }) => page.goto(`${site}#/atlas/console`));

  test('Enter starts a line unless a completion was picked', async ({ page }) => {
    const completions = page.getByRole('listbox', { name: 'Completions' });
    // The editor ignores keys for a moment after the list opens.
    const pause = () => page.waitForTimeout(400);
    await editor(page).fill('');
    await page.keyboard.type('Place.name');
    await expect(completions).toBeVisible();
    await pause();
    await page.keyboard.type('\nPlace.popul');
    await expect(completions).toBeVisible();
    await pause();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.type('\n\n# Place.na');
    await pause();
    await expect(completions).toHaveCount(0);
    await page.keyboard.type('\nuid');
    await expect(lines(page)).toHaveText(['Place.name', 'Place.population', '# Place.na', 'uid']);
  });

  test('a mistake has its line and its word marked, and a misspelt predicate gets a hint', async ({ page }) => {
    const onLineThree = (text) => runText(page, `{\n  q(func: has(Place.name), first: 3)\n  ${text}\n}`);
    const mistakes = {
      eqq: '@filter(eqq(Place.name, "Rome")) { uid }',
      x: '{ val(x) }',
      '"abc"': '@filter(gt(Place.population, "abc")) { uid }',
      '@filtr': '@filtr(has(Place.name)) { uid }',
    };
    for (const [word, text] of Object.entries(mistakes)) {
      await onLineThree(text);
      await expect(page.getByRole('alert')).toContainText('Line 3, column');
      await expect.poll(async () => (await page.locator('.cm-lintRange-error').allInnerTexts()).join('')).toBe(word);
    }
    await onLineThree('{ Place.nmae }');
    await expect(answer(page).getByRole('alert')).toContainText(/Line 3.*Did you mean Place\.name\?/);
  });

  test('Stop says that it stopped', async ({ page }) => {
    const slow = (i) => `n${i}(func: has(Place.name)) @filter(regexp(Place.description, /(.*a){12}${i}/)) { uid }`;
    await runText(page, `{ ${Array.from({ length: 1000 }, (_, i) => slow(i)).join('\n')} }`);
    await button(page, 'Stop').click();
    await expect(answer(page)).toContainText('Stopped.');
    await expect(page.getByRole('alert')).toHaveCount(0);
  });

  test('the schema is drawn as types with their predicates, and no label covers another', async ({ page }) => {
    await example(page, 'The schema');
    await choose(page, 'Graph');
    await expect(answer(page).getByRole('img', { name: 'Place', exact: true })).toBeVisible();
    await expect(answer(page).locator('.link')).not.toHaveCount(0);
    const faults = () =>
      answer(page)
        .locator('.node')
        .evaluateAll((nodes) => {
          const boxes = nodes.map((node) => node.querySelector('text')?.getBoundingClientRect());
          const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
          return boxes.filter((a) => !a?.width || boxes.some((b) => b && a !== b && meet(a, b))).length;
        });
    await expect.poll(faults).toBe(0);
  });
});

test.describe('on a phone', () => {
  test.use({ ...PHONE, firstVisit: true });

  test('the Examples menu has room for its label and its arrow', async ({ page, site }) => {
    await page.goto(`${site}#/yours/console`);
    const { x, width } = await page.getByLabel('Examples').boundingBox();
    expect(width).toBeGreaterThanOrEqual(130);
    expect(x + width).toBeLessThanOrEqual(390);
  });
});
