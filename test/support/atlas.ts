// What the tests of the demo's atlas share.

import { expect, results, selected } from './demo.js';

export const map = (page) => page.getByRole('application');
export const heading = (page) => results(page).getByRole('heading');

/** Searches for a place, and opens the result that starts with `title`: its name, then what it is a part of. */
export async function openPlace(page, site, name, title = name) {
  await page.goto(site);
  await page.getByRole('searchbox').fill(name);
  await expect(heading(page)).toHaveText('Best matches');
  await results(page)
    .getByRole('link', { name: new RegExp(`^${title}`) })
    .first()
    .click();
  await expect(selected(page)).toHaveText(name);
}

/** The labels of a picture that cover another or are cut off by its edge. */
export const illegibleLabels = (picture) =>
  picture.evaluate((svg) => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll('text')]
      .map((text) => ({ text: text.textContent, box: text.getBoundingClientRect() }))
      .filter(({ box }) => box.width > 0);
    // A label's box has some empty room around its letters.
    const overlap = (a, b) =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > 4 &&
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    const isCut = (box) => box.left < frame.left - 2 || box.right > frame.right + 2;
    return labels
      .filter(({ box }) => isCut(box) || labels.some((other) => other.box !== box && overlap(box, other.box)))
      .map(({ text }) => text);
  });
