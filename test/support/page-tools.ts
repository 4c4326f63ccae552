/** Puts what test/browser/pages/tools.ts exports on the page's `window`. */
export function addTools(page) {
  return page.evaluate(async () => void Object.assign(window, await import('/bundle/test/browser/pages/tools.ts')));
}
