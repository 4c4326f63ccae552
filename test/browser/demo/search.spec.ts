import { button, expect, go, names, results, selected, test } from '../../support/demo.js';

test('Enter before the answer opens the best result when it comes', async ({ page, site }) => {
  await page.goto(site);
  await expect(names(page).first()).toHaveText('Shanghai');
  // The text and the key arrive in one task, so that no answer can come between them.
  const enter = (text) =>
    page.getByRole('searchbox').evaluate(async (input, text) => {
      input.focus();
      input.select();
      document.execCommand('insertText', false, text);
      await Promise.resolve();
      input.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', bubbles: true }));
    }, text);
  for (const [text, name] of [
    ['Barcelna', 'Barcelona'],
    ['Kyoto', 'Kyoto'],
    ['Lisbon', 'Lisbon'],
  ]) {
    await enter(text);
    await expect(selected(page)).toHaveText(name);
  }

  await enter('zzzzqq');
  await expect(results(page)).toContainText('Nothing in the atlas');
  await page.getByRole('searchbox').fill('Oslo');
  await expect(names(page).first()).toHaveText('Oslo');
  await expect(selected(page)).toHaveText('Lisbon');
});

test('a hit shows the other name that matched', async ({ page, site }) => {
  await page.goto(site);
  for (const [text, name, alias] of [
    ['Tokio', 'Tokyo', 'Tokio'],
    ['Firenzze', 'Florence', 'Firenze'],
  ]) {
    await page.getByRole('searchbox').fill(text);
    await expect(names(page).first()).toHaveText(name);
    await expect(results(page).getByRole('link').first().locator('mark')).toHaveText([alias]);
  }
});

test('a place of just that name leads, and a typo finds it', async ({ page, site }) => {
  await page.goto(site);
  for (const [text, name] of [
    ['paris', 'Paris'],
    ['Mexico', 'Mexico'],
    ['Roem', 'Rome'],
    ['Pairs', 'Paris'],
    ['Madird', 'Madrid'],
    ['Los Angles', 'Los Angeles'],
  ]) {
    await page.getByRole('searchbox').fill(text);
    await expect(names(page).first(), text).toHaveText(name);
  }
  const marks = await results(page).locator('mark').allInnerTexts();
  expect(new Set(marks)).toEqual(new Set(['Los', 'Angeles']));

  await page.getByRole('searchbox').fill('🙂');
  await expect(results(page)).toContainText('Nothing in the atlas');
});

test('the suggestion Japan is the country', async ({ page, site }) => {
  await page.goto(site);
  await go(page, 'Graph');
  await page.getByRole('group', { name: 'Start from' }).getByText('Japan').click();
  await expect(page.getByRole('article')).toContainText('Asian country');
  await expect(button(page, 'Asia')).toBeVisible();
});
