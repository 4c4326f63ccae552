import {
  button,
  createIssue,
  expect,
  expectChecklist,
  field,
  listLink,
  panel,
  PHONE,
  row,
  rows,
  test,
  titles,
} from '../../support/tracker.js';

test('it works by keyboard alone', async ({ page, tracker }) => {
  const { keyboard } = page;
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await keyboard.press('Tab');
    }
    throw new Error('The Tab key never got there.');
  };
  await page.goto(tracker);
  await expect(rows(page)).toHaveCount(15);
  await keyboard.press('n');
  await keyboard.type('Taste the new oolong\n');
  await expect(panel(page)).toBeFocused();
  await tabTo(page.getByRole('radio', { name: 'To do' }));
  await keyboard.press('ArrowRight');
  await tabTo(page.getByLabel('Add an item'));
  await keyboard.type('Boil\nPour\n');
  await expectChecklist(page, ['Boil', 'Pour']);
  await tabTo(page.getByLabel('Add a blocker'));
  await keyboard.type('spring ool');
  await expect(page.getByRole('group', { name: 'Matching issues' }).getByRole('button')).toHaveText([/spring oolong/]);
  await keyboard.press('ArrowDown');
  await keyboard.press('Enter');
  await expect(row(page, 'Taste')).toContainText('Blocked');
  await keyboard.press('Escape');
  await expect(row(page, 'Taste')).toBeFocused();
  await expect(row(page, 'Taste').getByRole('img', { name: 'Doing' })).toBeVisible();

  await keyboard.press('/');
  await keyboard.type('oolong');
  await expect(titles(page)).toHaveText([/Taste/, /Count/]);
  for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await keyboard.press(key);
  await expect(field(page, 'Title')).toHaveValue('Count the stock of spring oolong');
});

test.describe('on a phone', () => {
  test.use(PHONE);

  test('the lists are in a menu, and an issue fills the screen', async ({ page, tracker }) => {
    const overflow = () =>
      page.evaluate(() =>
        [...document.querySelectorAll('html, .rows, .details')].map((box) => box.scrollWidth - box.clientWidth),
      );
    await page.goto(tracker);
    await button(page, 'Menu').tap();
    await listLink(page, 'Web shop').tap();
    await expect(listLink(page, 'Web shop')).toBeHidden();
    await createIssue(page, 'W'.repeat(150));
    await expect(page.getByRole('searchbox')).toBeHidden();
    expect(await overflow()).toEqual([0, 0, 0]);
    await button(page, 'Close').tap();
    await row(page, 'checkout').tap();
    await page.getByRole('checkbox', { name: 'Send a receipt' }).tap();
    expect(await overflow()).toEqual([0, 0, 0]);
    await page.goBack();
    await expect(row(page, 'checkout')).toContainText('3/4');
  });
});

test.describe('on a static host', () => {
  test.use({ serviceWorkers: 'allow' });

  test('it opens and saves with the network off', async ({ page, tracker }) => {
    await page.goto(tracker);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    await page.context().setOffline(true);
    await page.reload();
    await createIssue(page, 'Written in a tunnel');
    await page.reload();
    await expect(titles(page).first()).toHaveText('Written in a tunnel');
  });
});
